"""Drivers who choose: a layout at work, by discrete-event simulation. docs/drivers.md explains the method."""
