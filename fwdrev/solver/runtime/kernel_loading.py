"""Loading a compiled kernel without what only the compiler needs, which is three quarters of the time that it takes.

This reaches into Numba. If a release of it does not fit, kernels are loaded in its own way.
"""

import functools
from typing import Any

from llvmlite import binding as llvm
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys


class _MachineCodeFirst(CompileResultCacheImpl):  # type: ignore[misc]
    def reduce(self, compiled: Any) -> Any:
        """Unpickling an environment imports the part of Numba that it is from, and most of them hold nothing."""
        needed = [environment for environment in compiled._find_referenced_environments() if environment.consts]
        return tuple(
            tuple(needed) if _are_environments(part, type(compiled.environment)) else part
            for part in super().reduce(compiled)
        )

    def rebuild(self, context: Any, payload: Any) -> Any:
        """The bitcode beside the machine code is read only if a kernel that calls this one is compiled."""
        try:
            (name, kind, (machine_code, bitcode)), function, *rest = payload
            stub = llvm.parse_assembly(f'@"{function.llvm_cpython_wrapper_name}" = global i8 0').as_bitcode()
            loaded = super().rebuild(context, ((name, kind, (machine_code, stub)), function, *rest))
            assert loaded.library._get_module_for_linking() is loaded.library._shared_module
        except (AssertionError, AttributeError, TypeError, ValueError):
            return super().rebuild(context, payload)
        loaded.library._get_module_for_linking = functools.cache(lambda: llvm.parse_bitcode(bitcode))
        return loaded


def _are_environments(part: object, kind: type) -> bool:
    return type(part) is tuple and all(isinstance(each, kind) for each in part)


class QuickCache(FunctionCache):  # type: ignore[misc]
    _impl_class = _MachineCodeFirst

    def load_overload(self, signature: object, context: object) -> object:
        """Numba would first import all that it can compile."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (AttributeError, TypeError):
            return super().load_overload(signature, context)
