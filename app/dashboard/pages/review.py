"""The Review page."""

from collections.abc import Callable

from app.dashboard.controls import Node
from app.dashboard.view import View

ACTIONS: dict[str, Callable[[View, str], str]] = {}


def page(view: View) -> Node:
    return None
