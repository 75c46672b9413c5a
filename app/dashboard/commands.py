"""The commands and Python calls that give each page's numbers."""

from collections.abc import Callable, Iterable
from typing import Any

from app.dashboard.calls import Call
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.budget import page as budget
from app.dashboard.pages.four_models import page as models
from app.dashboard.pages.national_map.measures import MEASURES
from app.dashboard.pages.villages import form as villages
from app.dashboard.pages.villages import screening
from app.dashboard.view import View
from ghat_engine.inputs.forms import Form
from ghat_engine.study.analyses.catalogue import ANALYSES
from ghat_engine.study.analyses.villages import VILLAGES

_BY_OBJECTIVE = ("decisions", "totals", "programme", "strategy-counts")
_BY_HORIZON = (*_BY_OBJECTIVE, "cost-effectiveness", "outcomes", "acceptability")
_OF_ZONE = {
    "fit": ("cases", "predicted", "fit-checks"),
    "projections": ("yearly",),
    "eot": ("elimination", "eot-curves"),
    "costs": ("cost-effectiveness", "outcomes", "acceptability"),
    "rivers": ("stretches",),
    "parameters": ("posterior", "densities", "evidence"),
}
_NEVER_CONDITIONED = ("/unknowns", "/foci", "/review")  # Their commands have no such option.


def _where(view: View) -> dict[str, Any]:
    """The page's places, as briefly as they can be named."""
    study, names = view.study, [site.place.name for site in view.sites]
    if len(names) > 1 and names == list(study.sites):
        return {"study": study.name}
    area = view.sites[0].place.coordination
    if len(names) > 1 and area and names == [x.place.name for x in study.select(None, area)]:
        return {"study": study.name, "coordination": area}
    return {"study": study.name, "places": names}


def _basis(view: View) -> dict[str, Any]:
    return {"horizon": view.criteria.horizon, "discounted": view.criteria.discounted and None}


def _runs(view: View) -> dict[str, Any]:
    return {"conditioned": view.conditioned or None}


def _stated(form: Form) -> dict[str, Any]:
    return form.model_dump(mode="json", exclude_defaults=True)


def _exports(view: View, *tables: str) -> list[Call]:
    shared = (
        _where(view) | _runs(view) | {"earlier": (view.looks_back and view.shows_earlier) or None}
    )
    return [
        Call(
            "export",
            {"table": name, **shared}
            | (_basis(view) if name in _BY_HORIZON else {})
            | ({"objective": view.objective.name} if name in _BY_OBJECTIVE else {}),
            positional="table",
        )
        for name in tables
    ]


def _tables(function: str, given: dict[str, Any], tables: Iterable[str], **more: Any) -> list[Call]:
    return [Call(function, given | {"table": name}, **more) for name in tables]


def _analysis(name: str, more: Callable[[View], dict[str, Any]] = lambda _: {}) -> "Calls":
    """Of one whose function takes its options by their own names."""

    def calls(view: View) -> list[Call]:
        if name not in view.asked:
            return []
        given = _where(view) | _stated(view.asked[name]) | more(view)
        return _tables(name.replace("-", "_"), given, ANALYSES[name].tables)

    return calls


def _map(view: View) -> list[Call]:
    behind = MEASURES[view.shown.get("show", "strategy")][1]
    more = {"outcomes": [], "elimination": ["eot-curves"]}.get(behind, [behind])
    return _exports(view, "decisions", "totals", *more)


def _what_if(view: View) -> list[Call]:
    shared = _where(view) | _basis(view) | _runs(view)
    if sweep := view.asked.get("sweep"):
        return [Call("sweep", _stated(sweep) | shared, positional="setting")]
    asked = view.asked.get("what-if")
    tables = ("totals", "yearly", "zones") if len(view.sites) > 1 else ("totals", "yearly")
    return [
        call
        for each in (_stated(asked)["strategies"] if asked else ())
        for call in _tables("what_if", {"strategy": each} | shared, tables, positional="strategy")
    ]


def _budget(view: View) -> list[Call]:
    terms, tab = budget.asked_terms(view)[0], view.params.get("tab")
    given = _where(view) | _stated(terms) | {"by": terms.by} | _basis(view) | _runs(view)
    tables = ("cuts", "cut-zones") if tab == "cuts" else ("plan", "summary", "spending", "curve")
    return _tables("budget", given, tables)


def _models(view: View) -> list[Call]:
    given = _where(view) | _stated(models.asked_options(view))
    tables = ("conclusions", "dependence", "fits", "fitted", "projections", "parameters")
    return _tables("compare_models", given, tables, words="models compare")


def _villages(view: View) -> list[Call]:
    parameters, file = villages.read_parameters(view), villages.chosen_file(view)
    asked = view.asked.get(VILLAGES.name)
    rows = None if asked is None else VILLAGES.table(view.study, view.sites, asked, "villages")
    if parameters is None or rows is None:
        return []
    files = {"parameters.toml": parameters.to_toml()} if _stated(parameters) else {}
    given = {"file": file and file.name, "study": view.study.name}
    given |= {"place": villages.chosen_place(view), "parameters": next(iter(files), None)}
    effort = screening.asked_effort(view, rows["year"])
    ranked = given | {"team_days": effort.team_days} | _stated(effort)
    more: dict[str, Any] = {"positional": "file", "files": files}
    return [
        *_tables("village_risks", given, ("villages", "zone"), words="villages run", **more),
        *_tables("village_ranking", ranked, ("villages", "totals"), words="villages rank", **more),
    ]


def _interruptions(view: View) -> dict[str, Any]:
    return {"horizon": int(view.shown["until"])} | _runs(view)


Calls = Callable[[View], list[Call]]
_CALLS: dict[str, Calls] = {
    "/": _map,
    "/zone": lambda view: _exports(view, "decisions", *_OF_ZONE[view.choice("tab", _OF_ZONE)]),
    "/programme": lambda view: _exports(view, "totals", "programme", "strategy-counts"),
    "/brief": lambda view: _exports(view, "decisions", "totals", "cost-effectiveness"),
    "/detection": lambda view: _exports(view, "detection"),
    "/budget": _budget,
    "/what-if": _what_if,
    "/models": _models,
    "/villages": _villages,
    "/review": _analysis("review"),
    "/refit": _analysis("refit", _basis),
    "/stopping": _analysis("stopping"),
    "/surveillance": _analysis("surveillance"),
    "/who-criteria": _analysis("who-criteria", _runs),
    "/hindcast": _analysis("hindcast"),
    "/unknowns": _analysis("unknowns", _basis),
    "/interruptions": _analysis("interruptions", _interruptions),
    "/foci": _analysis("foci"),
    "/assumptions": lambda view: [
        Call("assumptions", {"study": view.study.name, "place": view.sites[0].place.name})
    ],
}


def calls_of(view: View) -> list[Call]:
    """Call it after the page is built. A page that shows no results has none."""
    has_results = view.exports and not view.faults and view.path in _CALLS
    return _CALLS[view.path](view) if has_results else []


def commands_section(view: View) -> Node:
    if not (calls := calls_of(view)):
        return None
    t, files = view.t, {name: text for call in calls for name, text in call.files.items()}
    note = t("Each line gives one table. The commands are quoted for bash or zsh.")
    if view.conditioned and view.path in _NEVER_CONDITIONED:
        note += " " + t("To match runs to cases as here, first use: ghat settings --conditioned")
    texts = {t("Save as {name}", name=name): text for name, text in files.items()}
    texts[t("Command line")] = "\n".join(call.command for call in calls)
    texts["Python"] = "\n".join(["import ghat_engine as ghat", "", *(x.python for x in calls)])
    listings = [
        html.Figure([html.Figcaption(title), html.Pre(text)]) for title, text in texts.items()
    ]
    summary = html.Summary(t("The command and Python call for this view"))
    return html.Details([summary, html.P(note, className="note"), *listings], className="commands")
