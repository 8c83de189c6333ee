"""/v1/substandard."""
