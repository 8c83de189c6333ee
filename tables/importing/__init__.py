"""Finds the mortality tables in somebody's file. docs/table-import.md states the rules.

    bytes → grids of text → blocks around a column of ages → series of cells by age → tables

`reader.py` is the way in.
"""
