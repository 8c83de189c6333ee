"""Whole books over HTTP: speed beside an earlier commit and a peer, memory, and latency meanwhile."""
