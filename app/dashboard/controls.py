"""Controls. Each sets one parameter of the address, and the page is then drawn from that."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from app.dashboard.elements import dcc, dmc, html
from app.dashboard.view import View

Node = Any  # A Dash component, text, a list of them, or None.
_SEARCHABLE_FROM = 16
_WHATEVER_THE_ACCENTS = {"function": "looseMatches"}


def bound(view: View, name: str, value: object) -> dict[str, Any]:
    """The properties that tie a control to a parameter."""
    view.shown[name] = value
    return {"id": {"param": name}, "value": value}


def select(
    view: View, name: str, label: str, options: Mapping[str, str], value: str | None, **more: Any
) -> Node:
    search = {"searchable": len(options) >= _SEARCHABLE_FROM, "filter": _WHATEVER_THE_ACCENTS}
    return dmc.Select(
        **bound(view, name, value),
        label=label,
        data=[{"value": key, "label": text} for key, text in options.items()],
        nothingFoundMessage=view.t("Nothing matches"),
        allowDeselect=False,
        maxDropdownHeight=360,
        comboboxProps={"keepMounted": False},
        **{"className": "control", **search, **more},
    )


def segments(view: View, name: str, label: str, options: Mapping[str, str], value: str) -> Node:
    control = dmc.SegmentedControl(
        **bound(view, name, value),
        data=[{"value": key, "label": text} for key, text in options.items()],
        **{"aria-label": label},
    )
    return html.Div([html.Span(label, className="control-label"), control], className="control fit")


def typed(
    view: View, name: str, label: str, default: str = "", hint: str = "", **more: Any
) -> Node:
    """A text field. Read its value first, so that a fault is known and shown beside it."""
    fault = view.faults.get(name)
    return dmc.TextInput(
        **bound(view, name, view.params.get(name, "")),
        name=name,
        label=label,
        placeholder=default,
        description=hint or None,
        error=view.t(fault) if fault else None,
        inputWrapperOrder=["label", "input", "error", "description"],
        debounce=True,
        **{"className": "control narrow", **more},
    )


def slider(
    view: View,
    name: str,
    label: str,
    value: float,
    low: int,
    high: int,
    shown: Callable[[float], str],
) -> Node:
    """In round steps, from the first at or above `low`. A typed field gives any other value."""
    step = 10 ** max(0, len(str(high - low)) - 3)
    low, high = (step * math.ceil(end / step) for end in (low, high))
    if high <= low:
        return None
    control = dmc.Slider(
        **bound(view, f"slider:{name}", min(max(round(value), low), high)),
        **{"min": low, "max": high, "step": step, "label": None, "thumbLabel": label},
        marks=[{"value": end, "label": shown(end)} for end in (low, high)],
    )
    return html.Div(control, className="slider")


def action(text: str, name: str, kind: str = "", disabled: bool = False) -> Node:
    """A button for one of `actions.ACTIONS`. What follows a colon in `name` is its argument."""
    return html.Button(text, name=name, className=f"button action {kind}", disabled=disabled)


def upload(text: str, kind: str = "") -> Node:
    """A button that sends a file, and then puts its token in the address."""
    return html.Button(text, className=f"button upload {kind}")


def toolbar(*controls: Node) -> Node:
    return html.Div([each for each in controls if each is not None], className="toolbar")


def links(label: str, items: list[tuple[str, str, bool]], kind: str) -> Node:
    """Navigation, from each item's text, address and whether it is the current one."""
    return html.Nav(
        [dcc.Link(text, href=href, className="current" * current) for text, href, current in items],
        className=kind,
        **{"aria-label": label},  # type: ignore[arg-type]
    )


def tabs(view: View, options: Mapping[str, str], current: str) -> Node:
    items = [(text, view.link(tab=key), key == current) for key, text in options.items()]
    return links(view.t("Sections"), items, "tabs")


def button_link(text: str, href: str, kind: str = "") -> Node:
    return dcc.Link(text, href=href, className=f"button {kind}")
