"""Models that live in memory. None is changed, and no library of theirs is a dependency."""
