"""For the processes that tests start. Those of Prefect and Dask spend a quarter of their time collecting garbage."""

import atexit
import gc

gc.set_threshold(100_000)
atexit.register(gc.freeze)
