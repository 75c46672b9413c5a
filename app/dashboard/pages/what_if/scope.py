"""Where a scenario applies: one zone, chosen zones, a coordination or the whole country."""

import re

from app.dashboard import blocks, controls, pickers
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.view import NO_PLACES, View
from ghat_engine.errors import InputError

_ADDED = re.compile(r"zone\.([0-9]{1,6})")  # Each added zone has a parameter of its own.


def added_zones(view: View) -> dict[str, str]:
    return {key: name for key, name in view.params.items() if _ADDED.fullmatch(key) and name}


def _chosen(view: View) -> list[Node]:
    t, first, known = view.t, view.show_place().place.name, view.study.sites
    added = added_zones(view)
    names = list(dict.fromkeys([first, *(name for name in added.values() if name in known)]))
    view.sites = [known[name] for name in names]
    free = f"zone.{1 + max((int(key.partition('.')[2]) for key in added), default=0)}"
    others = {name: name for name in sorted(known.keys() - set(names), key=str.casefold)}

    def item(name: str) -> Node:
        keys = dict.fromkeys((key for key, each in added.items() if each == name), None)
        label = name if name in known else t("{name} (not in this study)", name=name[:80])
        return html.Li([label, " ", dcc.Link(t("Remove"), href=view.link(None, **keys))])

    listed = [item(name) for name in dict.fromkeys(added.values()) if name != first]
    return [
        pickers.place_picker(view, first),
        controls.select(view, free, t("Add a zone"), others, None),
        html.Ul(listed, className="chosen", **blocks.aria(label=t("Chosen zones")))
        if listed
        else None,
    ]


def where(view: View) -> list[Node]:
    """The controls. It also makes the page be about those places."""
    t = view.t
    scopes = {
        "zone": t("One zone"),
        "zones": t("Chosen zones"),
        "area": t("A coordination"),
        "all": t("The whole country"),
    }
    scope = view.choice("scope", scopes)
    choice = controls.select(view, "scope", t("Applies to"), scopes, scope)
    if scope == "zones":
        return [choice, *_chosen(view)]
    if scope == "zone":
        return [choice, pickers.place_picker(view, view.show_place().place.name)]
    if scope == "area":
        return [choice, pickers.area_picker(view, view.show_area())]
    view.sites = view.study.select()
    if not view.sites:
        raise InputError(NO_PLACES)
    return [choice]
