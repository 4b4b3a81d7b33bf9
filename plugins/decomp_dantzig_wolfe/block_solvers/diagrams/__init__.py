"""Blocks compiled into decision diagrams (Bergman, Cire, van Hoeve and Hooker, 2016).

A diagram has a layer of nodes for each column, and an arc for each value of it. Its paths are the
block's points, so pricing is a shortest path, and a bound on a column only shuts out arcs.
"""
