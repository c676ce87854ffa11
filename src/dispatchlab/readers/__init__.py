"""Files to cases and schedules."""
