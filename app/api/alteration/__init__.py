"""/v1/alteration."""
