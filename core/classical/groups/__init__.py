"""Group methods: a book's reserve from a few totals for each group, beside the exact one.

Each method turns a chunk of policies into `Cells`, which add up in any order, and values their sum once.
"""
