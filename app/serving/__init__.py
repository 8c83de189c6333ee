"""What stands around every route: middleware, errors, limits, logs and metrics."""
