"""/v1/bounds."""
