"""numba's compiler, made to optimise each kernel once.

Left to itself, numba optimises every function and makes machine code of it, and then does both
again inside each of its callers. Here a function that only kernels call stays as LLVM's text until
a kernel links it. If numba renames a method that is overridden below, compiling is only slower.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

_OBJECTS_PER_COLLECTION = 200_000


class _Unloaded:
    """Stands for the code generator of a library that has no machine code to tell things to."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: object) -> None:
        """Only code that handles Python's objects needs an environment."""


class _LinkedOnly(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _Unloaded(self._codegen)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """The kernel that links it does that."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _ToLink(Compiler):
    def __init__(self, typing: Any, target: Any, _library: None, *rest: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "linked"), *rest)


class Helper(CPUDispatcher):
    """A function that kernels call. It has no entry from Python."""

    def __init__(self, function: Any, **options: Any) -> None:
        options |= {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=_ToLink)

    def __call__(self, *_: object) -> None:
        raise TypeError(f"Only kernels can call {self.py_func.__name__}.")

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """One version serves every constant. LLVM folds them in when it inlines the call."""
        plain = {name: types.unliteral(each) for name, each in kws.items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), plain)


@contextmanager
def _fewer_collections() -> Iterator[None]:
    """The compiler makes millions of objects, and each collection searches all that is loaded."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class Kernel(CPUDispatcher):
    """A function that Python calls. To other kernels it is a helper."""

    def __init__(self, function: Any, **options: Any) -> None:
        self._helper = Helper(function, **options)
        options |= {"nopython": True, "no_cfunc_wrapper": True}
        super().__init__(function, targetoptions=options)

    @property
    def _numba_type_(self) -> Any:
        return self._helper._numba_type_

    def compile(self, sig: Any) -> Any:
        with global_compiler_lock, _fewer_collections():
            return super().compile(sig)
