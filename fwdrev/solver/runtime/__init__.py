"""What every part of the solver runs on: arrays, compiling, the clock, threads, HiGHS, tolerances and tuning."""
