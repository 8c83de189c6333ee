"""/v1/portfolio/valuation."""
