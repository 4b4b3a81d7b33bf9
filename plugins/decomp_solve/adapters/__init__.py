"""`solve` in the manner of each modelling library. A library loads only when it is used."""
