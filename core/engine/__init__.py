"""States, payments within a year, and the two passes that value them."""
