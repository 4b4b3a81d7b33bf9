"""Good solutions of a MIP: built from the root LP or along time, and improved in neighbourhoods."""
