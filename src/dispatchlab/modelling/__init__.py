"""What a model is built with: its context, building, a user's changes, and transformation."""
