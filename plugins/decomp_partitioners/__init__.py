"""KaHyPar, Mt-KaHyPar and METIS, each run in a worker process."""
