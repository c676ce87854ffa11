"""How flows make up each area's net export. A component defines `m.net_export[a, t]`."""
