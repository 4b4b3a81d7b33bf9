"""`python -m decomp_framework` is the `decomp` command."""

from .cli import main

main()
