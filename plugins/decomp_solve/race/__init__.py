"""The race: a process for each strategy, their turns on the threads, and the board."""
