"""The classical methods, each beside the exact value: none feeds an exact result."""
