"""The model as its solver gets it, so that the files of one run fit each other and load there."""
