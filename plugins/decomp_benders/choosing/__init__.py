"""Which columns form the master, and the verdict on them: `--for benders`."""
