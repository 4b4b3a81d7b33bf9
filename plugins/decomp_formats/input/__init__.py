"""Opens any file for the readers: unpacks it, decodes it and holds it to the limits."""
