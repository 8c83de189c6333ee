"""/v1/profit-test."""
