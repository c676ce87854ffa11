"""Start-up costs that rise with the time off. A component defines `m.startup_cost[g]`."""
