"""The status variables. A component defines `m.on` and `m.shutdown_cost`."""
