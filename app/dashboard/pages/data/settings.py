"""The Data page's editor of a study's settings."""

from collections.abc import Callable

from app.dashboard.controls import Node
from app.dashboard.view import View

ACTIONS: dict[str, Callable[[View, str], str]] = {}


def tab(view: View) -> Node:
    return None
