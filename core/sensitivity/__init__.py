"""What a change of interest or mortality does to premium and reserve, and why (Riebesell, 1948)."""
