"""Fit a gambiense sleeping sickness model to surveillance data, and compare strategies.

import ghat_engine as ghat

ghat.import_cases("cases.xlsx", study="mine")
ghat.fit("mine")
print(ghat.project("mine"))
"""

import importlib
from typing import TYPE_CHECKING, Any

from ghat_engine.errors import InputError

if TYPE_CHECKING:
    from ghat_engine.study.api import (
        export,
        fit,
        import_cases,
        project,
        settings,
        simulate,
        studies,
    )

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "export",
    "fit",
    "import_cases",
    "project",
    "settings",
    "simulate",
    "studies",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that importing one module of the engine does not import them all.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("ghat_engine.study.api"), name)


def __dir__() -> list[str]:
    return __all__
