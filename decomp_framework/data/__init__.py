"""Values that know no file and no plugin."""
