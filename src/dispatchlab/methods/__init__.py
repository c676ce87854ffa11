"""Running a baseline or a user's heuristic in place of a model."""
