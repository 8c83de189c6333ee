"""/v1/sensitivity."""
