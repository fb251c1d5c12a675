"""What routers say to each other. No I/O and no clock: callers pass the time."""
