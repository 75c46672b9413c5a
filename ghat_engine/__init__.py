"""Fit a gambiense sleeping sickness model to surveillance data, and compare strategies.

import ghat_engine as ghat

ghat.import_cases("cases.xlsx", study="mine")
ghat.run("mine")
print(ghat.export("decisions", "mine"))
"""

import importlib
from typing import TYPE_CHECKING, Any

from ghat_engine.errors import InputError

if TYPE_CHECKING:
    from ghat_engine.api.analyses import *  # noqa: F403
    from ghat_engine.api.archives import *  # noqa: F403
    from ghat_engine.api.assumptions import *  # noqa: F403
    from ghat_engine.api.budget import *  # noqa: F403
    from ghat_engine.api.foci import *  # noqa: F403
    from ghat_engine.api.geography import *  # noqa: F403
    from ghat_engine.api.history import *  # noqa: F403
    from ghat_engine.api.inputs import *  # noqa: F403
    from ghat_engine.api.interruptions import *  # noqa: F403
    from ghat_engine.api.models import *  # noqa: F403
    from ghat_engine.api.places import *  # noqa: F403
    from ghat_engine.api.review import *  # noqa: F403
    from ghat_engine.api.uncertainty import *  # noqa: F403
    from ghat_engine.api.villages import *  # noqa: F403
    from ghat_engine.api.who_criteria import *  # noqa: F403

__version__ = "0.1.0"

_NAMES = {
    "analyses": (
        *("fit", "icer", "project", "run", "simulate"),
        *("refit", "sweep", "what_if"),
    ),
    "exports": ("export",),
    "villages": ("village_list", "village_ranking", "village_risks", "village_stationary"),
    "models": ("compare_models",),
    "assumptions": ("assume", "assumptions"),
    "budget": ("budget", "options"),
    "places": ("match_place", "merge_places", "places", "rename_place"),
    "history": ("history", "redo", "undo"),
    "archives": ("delete", "deleted", "pack", "rename", "restore", "unpack"),
    "review": ("adopt", "plans", "review"),
    "uncertainty": ("hindcast", "stopping", "surveillance", "unknowns"),
    "who_criteria": ("who_criteria",),
    "interruptions": ("interruptions",),
    "foci": ("foci", "import_traps"),
    "geography": (
        *("import_areas", "import_atlas", "import_boundaries", "import_localities"),
        *("import_populations", "import_rivers"),
    ),
    "inputs": (
        *(
            "copy",
            "costs",
            "import_cases",
            "import_costs",
            "import_planning",
            "import_posteriors",
        ),
        *("import_strategy", "remove_strategy", "set_planning", "settings", "studies"),
    ),
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that importing one module of the engine does not import them all.
    for module, names in _NAMES.items():
        if name in names:
            return getattr(importlib.import_module(f"ghat_engine.api.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [InputError.__name__, *(name for names in _NAMES.values() for name in names)]
