"""What the writers share: legal names, numbers as text, and notes."""
