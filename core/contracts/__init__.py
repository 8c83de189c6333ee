"""A policy, its product and its dates, as payments."""
