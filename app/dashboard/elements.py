"""Dash's components as the plain dictionaries that it sends, which are ten times as quick to make.

To a type checker they are Dash's own, so their names and properties are still checked.
"""

from collections.abc import Callable
from types import ModuleType
from typing import TYPE_CHECKING, Any

import dash
import dash_mantine_components


class Element(dict[str, Any]):
    __slots__ = ()

    @property
    def children(self) -> Any:
        return self["props"].get("children")


def _maker(component: Any) -> Callable[..., Element]:
    kind, namespace = component._type, component._namespace

    def make(children: Any = None, **props: Any) -> Element:
        if children is not None:
            props["children"] = children
        return Element(props=props, type=kind, namespace=namespace)

    return make


class _Library:
    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Callable[..., Element]:
        setattr(self, name, make := _maker(getattr(self._module, name)))
        return make


if TYPE_CHECKING:
    import dash_mantine_components as dmc
    from dash import dcc, html
else:
    dcc, html, dmc = map(_Library, (dash.dcc, dash.html, dash_mantine_components))

__all__ = ["dcc", "dmc", "html"]
