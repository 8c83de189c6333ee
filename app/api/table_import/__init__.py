"""/v1/tables/parse."""
