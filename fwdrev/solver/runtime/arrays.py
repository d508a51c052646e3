"""Array types, and the decorators that compile the solver's inner loops."""

import hashlib
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from .kernel_cache import cache_for

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Records = NDArray[Any]
Record = Any  # one element of a structured array

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile a loop that works in its caller's arrays. As it allocates nothing, it counts no references."""
    return _cached(function, _nrt=False)


def allocating_kernel(function: _Function) -> _Function:
    return _cached(function)


def step(function: _Function) -> _Function:
    """Compile a helper of kernels, to be inlined into them."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(_Function, numba.njit(_nrt=False, forceinline=True, **options)(function))


def routine(function: _Function) -> _Function:
    """Compile a helper of kernels that is too large to inline at every call."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(_Function, numba.njit(_nrt=False, **options)(function))


def _cached(function: _Function, **options: bool) -> _Function:
    # Numba's cache notices changes to a kernel's own file only, so the files of its helpers go into its cache name.
    helpers = {inspect.getmodule(value.py_func) for value in function.__globals__.values() if hasattr(value, "py_func")}
    sources = sorted(inspect.getsource(module) for module in helpers if module is not None)
    function.__qualname__ += "_" + hashlib.sha256("".join(sources).encode()).hexdigest()[:8]
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    compiled._cache = cache_for(function)  # as `cache=True` does, but that raises if the cache cannot be used
    return cast(_Function, compiled)


def ints(values: Any) -> Ints:
    return np.asarray(values, dtype=np.int64)


def floats(values: Any) -> Floats:
    return np.asarray(values, dtype=np.float64)


def offsets(sizes: Any) -> Ints:
    """Where each of some consecutive runs starts, and where the last one ends."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts
