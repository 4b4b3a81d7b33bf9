"""The strategy `plain`: the back end on the whole model."""
