"""/v1/premium and /v1/reserves."""
