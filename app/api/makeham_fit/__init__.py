"""/v1/tables/fit."""
