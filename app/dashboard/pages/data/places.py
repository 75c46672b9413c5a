"""The Data page's places: matching, merging and renaming them."""

from collections.abc import Callable

from app.dashboard.controls import Node
from app.dashboard.view import View

ACTIONS: dict[str, Callable[[View, str], str]] = {}


def tab(view: View) -> Node:
    return None
