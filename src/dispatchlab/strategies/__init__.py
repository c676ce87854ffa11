"""The ways to a schedule and a bound. `table` lists them, and `strategy` says what one is."""
