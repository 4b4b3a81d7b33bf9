"""Minimises over one block, again and again with new costs.

A MIP solver needs milliseconds to start, and most blocks need microseconds. So small blocks go to
compiled code first, and to the back end only if that does not finish.
"""
