"""How kernels are compiled and cached.

Kernels are serial and release the GIL, so a thread pool runs them in parallel. numba's own
parallel layers abort when two threads enter them, or die after a fork.
"""

import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from ghat_engine.files import digest, kernel_cache
from ghat_engine.model.compiler import Helper, Kernel

F = TypeVar("F", bound=Callable[..., Any])

# No fast-math flag. Even "contract" rounds differently from one caller to another, which sends
# the odd run another way. Where speed needs it, `simd.fused` says exactly what to contract.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
# Most functions that only kernels call allocate nothing, so they skip the reference counting.
_HELPER_OPTIONS = _OPTIONS | {"_nrt": False}
_SETTING_CACHE = threading.Lock()
_LAYERS = ("model", "inference")  # Each calls only itself and those before it.

# Vector kernels work in single precision, which to a type checker is still a float.
single = cast(Callable[[Any], float], np.float32)


@cache
def cache_folder(package: str) -> Path:
    """Named after every source that the package's kernels may call: numba misses edits in those."""
    engine = Path(__file__).parents[1]
    below = _LAYERS[: _LAYERS.index(package) + 1] if package in _LAYERS else ("*",)
    sources = {path: path.read_bytes() for x in below for path in sorted(engine.glob(f"{x}/*.py"))}
    compiled = [
        text for path, text in sources.items() if path.parent.name == "model" or b".jit " in text
    ]
    return kernel_cache() / f"kernels-{digest(b''.join(compiled))}"


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the machine code between runs."""
    compiled = Kernel(function, **_OPTIONS)
    config: Any = numba.config
    package = Path(function.__code__.co_filename).parent.name
    with _SETTING_CACHE:  # numba's setting is global, and threads may import kernels at once.
        others, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder(package))
        try:
            compiled.enable_caching()
            compiled.lock = (
                cache_folder(package) / f"{function.__module__}.{function.__name__}.lock"
            )
        except RuntimeError:
            pass  # No folder is writable, so every process compiles for itself.
        finally:
            config.CACHE_DIR = others
    return cast(F, compiled)


def allocating(function: F) -> F:
    """Compile a function that only kernels call, and that makes arrays."""
    return cast(F, Helper(function, **_OPTIONS))


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return cast(F, Helper(function, **_HELPER_OPTIONS))


def inlined(function: F) -> F:
    """Compile a function into its callers, so that their loops can be vectorised."""
    return cast(F, Helper(function, forceinline=True, **_HELPER_OPTIONS))


def template(function: F) -> F:
    """Compile a function that takes a kernel as an argument, leaving its caller cacheable."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))
