"""Large neighbourhood search along the blocks."""
