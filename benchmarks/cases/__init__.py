"""The cases that the benchmarks run on: the paper's scenarios, synthetic cities, and public instances."""

import datetime as dt

DAY = dt.date(2030, 1, 7)  # any day would do, but the same one keeps a case's fingerprint
