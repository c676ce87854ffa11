"""The search for non-convex dispatch: schedules by pairs of units, and a bound by boxes."""
