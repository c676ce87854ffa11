"""A case or a built model to a result. No single verdict of a solver is believed."""
