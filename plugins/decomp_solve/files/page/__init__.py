"""The page of a solve: one HTML file that works offline."""
