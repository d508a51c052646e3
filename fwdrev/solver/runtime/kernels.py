"""The decorators that compile the solver's inner loops. With NUMBA_DISABLE_JIT=1 they leave them as they are."""

import functools
import hashlib
import inspect
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import config
from numba.cpython.unsafe import numbers
from numba.extending import register_jitable

from . import tuning
from .kernel_cache import cache_for
from .unsigned_indices import KernelCompiler

_Function = TypeVar("_Function", bound=Callable[..., Any])

_HELPER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
_RELATIVE_IMPORT = re.compile(r"\nfrom (\.+)([\w.]*) import (\([^)]*\)|.*)")  # `^` would be tried everywhere
_SOLVER = Path(__file__).parents[1]


def kernel(function: _Function) -> _Function:
    """Compile a loop that works in its caller's arrays. As it allocates nothing, it counts no references."""
    return _cached(function, _nrt=False)


def allocating_kernel(function: _Function) -> _Function:
    return _cached(function)


def step(function: _Function) -> _Function:
    """Compile a helper of kernels, to be inlined into them."""
    return _helper(function, forceinline=True)


def routine(function: _Function) -> _Function:
    """Compile a helper of kernels that is too large to inline at every call."""
    return _helper(function)


def rule(function: _Function) -> _Function:
    """A step that Python code can call too."""
    return cast(_Function, register_jitable(forceinline=True, **_HELPER)(function))


def _trailing_zeros(bits: int) -> int:
    return (int(bits) & -int(bits)).bit_length() - 1


trailing_zeros: Callable[[int], int] = _trailing_zeros if config.DISABLE_JIT else numbers.trailing_zeros


def _helper(function: _Function, **options: bool) -> _Function:
    return function if config.DISABLE_JIT else cast(_Function, _Helper(function, options))


class _Helper:
    """It is handed to Numba only when a kernel that calls it is compiled, which saves every other start the time."""

    def __init__(self, function: Callable[..., Any], options: dict[str, bool]) -> None:
        self._function, self._options = function, options

    @functools.cached_property
    def _numba_type_(self) -> Any:
        """Numba would compile it again for each constant argument and each width of integer."""
        self._compiled = compiled = _jit(self._function, **_HELPER, **self._options)  # the type holds it weakly
        template_for = compiled.get_call_template
        compiled.get_call_template = lambda args, keywords: template_for(tuple(map(_widened, args)), keywords)
        return compiled._numba_type_


def _jit(function: Callable[..., Any], **options: object) -> Any:
    return numba.njit(pipeline_class=KernelCompiler, **options)(function)


def _widened(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.int64 if kind == numba.int32 else kind


def _cached(function: _Function, **options: bool) -> _Function:
    if config.DISABLE_JIT:
        return function
    # Numba's cache notices changes to a kernel's own file only, so all else that it is made of goes into its name.
    function.__qualname__ += "_" + _digest_once(Path(inspect.getfile(function))) + "_checked" * bool(config.BOUNDSCHECK)
    compiled = _jit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    compiled._cache = cache_for(function)  # as `cache=True` does, but that raises if the cache cannot be used
    return cast(_Function, compiled)


def digest(source: Path) -> str:
    """Of a file, and of all of the solver's that it imports, however indirectly. Of the thresholds, only the values
    that those files import count, so that tuning the tree does not compile the annealing again."""
    sources, unread = {source}, [source]
    while unread:
        new = _imported_by(unread.pop()) - sources
        sources |= new
        unread += new
    texts = sorted(_text(each) + _thresholds_in(each) for each in sources - {Path(tuning.__file__)})
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:8]


_digest_once = functools.cache(digest)


def _thresholds_in(source: Path) -> str:
    values = (getattr(tuning, name) for name in _tuning_names(source))
    return repr([value for value in values if not callable(value)])


@functools.cache
def _tuning_names(source: Path) -> list[str]:
    imports = [names for _, module, names in _imports(source) if module.endswith("tuning")]
    return re.findall(r"\w+", re.sub(r" as \w+", "", " ".join(imports)))


@functools.cache
def _text(source: Path) -> str:
    return source.read_text(encoding="utf-8")


@functools.cache
def _imports(source: Path) -> list[tuple[str, str, str]]:
    return _RELATIVE_IMPORT.findall("\n" + _text(source))


@functools.cache
def _imported_by(source: Path) -> set[Path]:
    """Paths are handled as text, since `Path` is slow and every start runs this."""
    found = set()
    for dots, module, names in _imports(source):
        path = os.path.normpath(os.path.join(source, *[".."] * len(dots), *module.split(".")))  # noqa: PTH118
        if not path.startswith(str(_SOLVER)):
            continue
        if not os.path.isdir(path):  # noqa: PTH112
            found.add(_path(f"{path}.py"))
            continue
        for name in re.findall(r"\w+", re.sub(r" as \w+", "", names)):
            homes = f"{path}/{name}.py", f"{path}/{name}/__init__.py", f"{path}/__init__.py"
            found.add(_path(next(filter(os.path.exists, homes))))
    return found


_path = functools.cache(Path)
