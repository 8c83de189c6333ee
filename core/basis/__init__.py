"""Assumptions, and the rates that they give along a life."""
