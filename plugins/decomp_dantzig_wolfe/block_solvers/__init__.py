"""Minimises over one block, again and again with new costs and bounds.

A MIP solver needs milliseconds to start, and most blocks need microseconds. So a block goes to
the solvers that are made for its kind first, and to the back end only if they do not finish.
"""
