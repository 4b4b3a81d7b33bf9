"""One model from another, and the way back."""
