"""Mortality tables: the catalogue, its data, and the readers of table files. Private to thiele."""
