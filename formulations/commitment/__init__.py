"""Interchangeable parts of unit commitment, one family of inequalities a file."""
