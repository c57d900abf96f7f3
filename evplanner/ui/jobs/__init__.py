"""Background jobs: functions that run in a capped pool of warm worker processes."""
