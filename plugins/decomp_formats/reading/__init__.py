"""What the readers share: text as arrays of words, names, numbers, and a model in the making."""
