"""Whole books: speed beside two peers with the results checked equal, memory, and latency meanwhile."""
