import atexit
import gc
import os
import shutil
import tempfile

# The kernels' arrays are sized in advance, and only this shows when one is too small.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")

# Prefect reads its settings once, on import, so this cannot wait for a fixture.
for name in [name for name in os.environ if name.startswith("PREFECT_")]:
    del os.environ[name]
_prefect_home = tempfile.mkdtemp(prefix="fwdrev-prefect-")
atexit.register(shutil.rmtree, _prefect_home, ignore_errors=True)
os.environ.update(PREFECT_HOME=_prefect_home, DO_NOT_TRACK="1", PREFECT_SERVER_ANALYTICS_ENABLED="false")

# These files start first, so that neither worker is left with a long one at the end.
LONGEST_FIRST = (
    "test_proving_paths.py",
    "test_schedule.py",
    "test_scale.py",
    "test_truck_paths.py",
    "test_progress.py",
    "test_cluster.py",
    "test_large_days.py",
    "test_stopping.py",
)


def pytest_collection_modifyitems(items):
    rank = {name: position for position, name in enumerate(LONGEST_FIRST)}
    items.sort(key=lambda item: rank.get(item.path.name, len(rank)))


def pytest_collection_finish():
    gc.set_threshold(20_000)
    gc.freeze()  # else every full collection walks all of Prefect, pandas and Numba
