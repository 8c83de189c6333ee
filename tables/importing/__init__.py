"""Finds the mortality tables in somebody's file, by the rules of docs/table-import.md.

bytes → grids of text → blocks around an axis of ages → series of labelled values → tables
"""
