"""/v1/tables and /v1/bases."""
