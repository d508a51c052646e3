import atexit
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
