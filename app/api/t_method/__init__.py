"""/v1/portfolio/t-method."""
