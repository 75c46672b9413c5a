"""numba's compiler, made to compile everything once.

Left to itself, numba optimises every function and makes machine code of it, and then does both
again inside each of its callers. Here a helper stays as LLVM's text until a kernel links it, and a
kernel calls another kernel's finished machine code. This leans on numba's internals, which is why
only one minor version of it is accepted.
"""

import gc
import importlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock
from llvmlite import binding
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

_PATIENCE_SECONDS = 120  # For another process to compile a kernel.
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


class _Declared(_LinkedOnly):
    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _ToLink(Compiler):
    def __init__(self, typing: Any, target: Any, _library: None, *rest: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "linked"), *rest)


class _Unspecialised(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """One version serves every constant. LLVM folds them in where it inlines a call."""
        plain = {name: types.unliteral(each) for name, each in kws.items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), plain)


class Helper(_Unspecialised):
    """A function that is compiled into the kernels that call it. It has no entry from Python."""

    def __init__(self, function: Any, **options: Any) -> None:
        options |= {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=_ToLink)

    def __call__(self, *_: object) -> None:
        raise TypeError(f"Only kernels can call {self.py_func.__name__}.")


@contextmanager
def _fewer_collections() -> Iterator[None]:
    """The compiler makes millions of objects, and each collection searches all that is loaded."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _provide(module: str, name: str, arguments: Any, symbol: str) -> None:
    """Before a cached kernel is loaded, load one that it calls, under the name that it expects."""
    kernel = getattr(importlib.import_module(module), name)
    kernel.compile(arguments)
    found = kernel.overloads[arguments]
    binding.add_symbol(symbol, found.library.get_pointer_to_function(found.fndesc.llvm_func_name))


class Kernel(_Unspecialised):
    """A function with machine code of its own, which Python and other kernels call."""

    lock: Path | None = None  # Processes that share a cache take turns to compile it.

    def __init__(self, function: Any, **options: Any) -> None:
        options |= {"nopython": True, "no_cfunc_wrapper": True}
        super().__init__(function, targetoptions=options)

    def compile(self, sig: Any) -> Any:
        with global_compiler_lock, _fewer_collections(), ExitStack() as held:
            if self.lock and tuple(sig) not in self.overloads:
                with suppress(OSError, NotImplementedError):  # It then compiles for itself.
                    held.enter_context(FileLock(self.lock, _PATIENCE_SECONDS))
            return super().compile(sig)

    def add_overload(self, found: Any) -> None:
        """Its callers link a library that holds no code, only the way to load this."""
        super().add_overload(found)
        names = self.py_func.__module__, self.py_func.__name__
        empty = _Declared(found.library.codegen, "declared")
        provide = partial(_provide, *names, found.signature.args, found.fndesc.llvm_func_name)
        empty._reload_init.add(provide)
        self.targetctx.remove_user_function(found.entry_point)
        self.targetctx.insert_user_function(found.entry_point, found.fndesc, [empty])
