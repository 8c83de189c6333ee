"""Substandard lives: what a rating costs, and the offers that pay for it.

After Jecklin, "Die technische Behandlung der gestaffelten multiplikativen Übersterblichkeit". A prime marks
the rated life.
"""
