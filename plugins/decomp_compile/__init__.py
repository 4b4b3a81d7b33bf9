"""`decomp compile`: all compiled code ahead of its first use."""
