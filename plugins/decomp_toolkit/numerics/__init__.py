"""What a model's numbers imply, and what a point or multipliers prove."""
