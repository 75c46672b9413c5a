"""The Data page's places: matching, merging and renaming them."""

from collections.abc import Callable
from functools import partial

from app.context import context
from app.dashboard import blocks, controls, pickers
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.grids.grid import long_table
from app.dashboard.view import View
from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.place import Place
from ghat_engine.inputs.zones import known_zones
from ghat_engine.study.importing import places as editing
from ghat_engine.study.store.studies import DEMO, Study

_NONE = "-"
# The page drops parameters that start with "plan." when another place is chosen.
_ZONE, _NAME, _INTO, _PREFER = (f"plan.{name}" for name in ("zone", "name", "into", "prefer"))
Editor = Callable[[Study], editing.Edit]


def _locked(view: View) -> bool:
    return context().read_only or view.study.name == DEMO


def _chosen(view: View, name: str) -> str | None:
    return None if view.params.get(name, _NONE) in ("", _NONE) else view.params[name]


def _editor(view: View, kind: str, place: Place) -> Editor | None:
    """What the address asks to be done to the place, if anything."""
    if kind == "match" and view.params.get(_ZONE, place.zone or "") != (place.zone or ""):
        return partial(editing.matched, name=place.name, zone_name=_chosen(view, _ZONE))
    if kind == "rename" and (new_name := view.params.get(_NAME, "").strip()):
        return partial(editing.renamed, name=place.name, new_name=new_name)
    if kind == "merge" and (into := _chosen(view, _INTO)):
        prefer = view.params.get(_PREFER)
        prefer = prefer if prefer in (place.name, into) else None
        return partial(editing.merged_places, name=place.name, into=into, prefer=prefer)
    return None


def _save(kind: str, view: View, _: str) -> str:
    if (editor := _editor(view, kind, view.show_place().place)) is None:
        raise InputError(Message("Fill in the field beside this button first."))
    edit = editing.save_edit(view.study.name, editor)
    return view.link("/data", tab="places", place=edit.place.name)


ACTIONS: dict[str, Callable[[View, str], str]] = {
    f"{kind}-place": partial(_save, kind) for kind in ("match", "merge", "rename")
}


def _form(view: View, kind: str, place: Place, button: str, *fields: Node) -> Node:
    """Its fields and button, and what else pressing it would change, or why it is refused."""
    said = None
    if editor := _editor(view, kind, place):
        try:
            notes = editor(view.study).notes[:-1]
            said = blocks.problems(view, notes, "warning") if notes else None
        except InputError as error:
            said = blocks.problems(view, error.problems)
    action = controls.action(button, f"{kind}-place", "primary" if editor else "", _locked(view))
    return [controls.toolbar(*fields, action), said]


def _forms(view: View, place: Place) -> Node:
    t = view.t
    zones = {_NONE: t("None")} | {
        zone.name: f"{zone.name} ({zone.province})" for zone in sorted(known_zones())
    }
    zone = view.choice(_ZONE, zones, place.zone or _NONE)
    others = {_NONE: t("None")} | {x: x for x in sorted(view.study.sites) if x != place.name}
    into, prefer = view.choice(_INTO, others), None
    if into != _NONE and editing.conflicting_years(place, view.study.sites[into].place):
        sides = {_NONE: t("None"), place.name: place.name, into: into}
        prefer = controls.select(
            view, _PREFER, t("Where they differ, prefer"), sides, view.choice(_PREFER, sides)
        )
    note = t(
        "The study remembers each change, so files with the old name still reach this place. Its "
        "records, shape and rivers follow it, and it must then be run again."
    )
    if view.study.name == DEMO:
        note = t("The demonstration cannot be changed. Copy it under Studies first.")
    matching = controls.select(view, _ZONE, t("Known zone"), zones, zone)
    naming = controls.typed(
        view, _NAME, t("New name of the place"), place.name, className="control"
    )
    merging = controls.select(view, _INTO, t("Merge it into"), others, into)
    body = [
        _form(view, "match", place, t("Match"), matching)
        if view.study.contents.may_be_in_drc
        else None,
        _form(view, "rename", place, t("Rename the place"), naming),
        _form(view, "merge", place, t("Merge"), merging, prefer),
    ]
    return blocks.section(place.name, note, body)


def _listing(view: View) -> Node:
    t, rows = view.t, editing.places_table(view.study)
    holders = dict(zip(rows["zone"], rows["place"], strict=True))
    opening = partial(view.link, "/data", tab="places")

    def offers(place: str, zones: str, twins: str) -> list[Node]:
        """A zone that is already one of the study's places is a place to merge with."""
        suggested = [zone for zone in zones.split("; ") if zone]
        merges = [holders[x] for x in suggested if x in holders] + [twins] * (
            twins in view.study.sites
        )
        links = [
            *(
                dcc.Link(t("Match to {zone}", zone=x), href=opening(place=place, **{_ZONE: x}))
                for x in suggested
                if x not in holders
            ),
            *(
                dcc.Link(t("Merge into {place}", place=x), href=opening(place=place, **{_INTO: x}))
                for x in merges
            ),
        ]
        return [html.Div(link) for link in links]

    doubtful = (rows["suggested"] != "") | (rows["same_zone_as"] != "")
    body = [
        [
            dcc.Link(row["place"], href=opening(place=row["place"])),
            row["province"] or row["country"] or "–",
            row["zone"] or "–",
            offers(row["place"], row["suggested"], row["same_zone_as"]) or "–",
            row["also_called"] or "–",
        ]
        for part in (rows[doubtful], rows[~doubtful])
        for row in part.to_dict("records")
    ]
    head = [t("Place"), t("Province"), t("Known zone"), t("Suggested"), t("Also called")]
    note = t("A known zone brings its priors, planning figures and shape. Suggestions come first.")
    if not view.study.contents.may_be_in_drc:  # No place can be a known zone.
        head, body = [*head[:2], head[-1]], [[*row[:2], row[-1]] for row in body]
        note = ""
    view.sites = view.study.select()
    title = t("Places of this study")
    shown = long_table(view, "places", title, head, body, 9)
    return blocks.table(view, "places", title, note, rows, shown)


def tab(view: View) -> Node:
    place = view.show_place().place
    return [
        controls.toolbar(pickers.place_picker(view, place.name)),
        blocks.cards(_forms(view, place), _listing(view)),
    ]
