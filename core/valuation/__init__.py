"""A policy on its bases: premiums, reserves, surrender values, the bill and the risk."""
