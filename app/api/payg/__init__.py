"""Pay-as-you-go rates."""
