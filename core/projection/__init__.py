"""Expected cash flows by period: views of the forward pass."""
