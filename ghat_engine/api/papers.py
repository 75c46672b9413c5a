"""A released address of these functions, which programs may import."""

from ghat_engine.api.foci import foci, import_traps
from ghat_engine.api.interruptions import interruptions

__all__ = ["foci", "import_traps", "interruptions"]
