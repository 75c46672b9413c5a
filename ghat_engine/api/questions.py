"""A released address of these functions, which programs may import."""

from ghat_engine.api.budget import budget
from ghat_engine.api.uncertainty import hindcast, stopping, unknowns

__all__ = ["budget", "hindcast", "stopping", "unknowns"]
