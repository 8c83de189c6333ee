"""A book of policies in columns. Rows share contracts, lives and interest, which are joined by index."""
