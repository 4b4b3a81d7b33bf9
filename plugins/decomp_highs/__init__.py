"""HiGHS as the LP and MIP back end."""
