"""The `dispatchlab` command."""
