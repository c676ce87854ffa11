"""Upper limits on output plus reserve, with the start-up and shut-down limits."""
