"""A tariff's premiums for every combination of some of a policy's fields."""
