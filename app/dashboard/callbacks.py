"""The Dash application: one callback draws the page, one acts on buttons, and one watches a job."""

import gzip
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import (
    ALL,
    ClientsideFunction,
    Dash,
    Input,
    Output,
    State,
    _dash_renderer,
    dcc,
    html,
    no_update,
    set_props,
)
from flask import Flask, Response, after_this_request, request

from app.context import context
from app.dashboard import blocks, progress
from app.dashboard.actions import act
from app.dashboard.controls import Node
from app.dashboard.grids.script import defer_script
from app.dashboard.layout import whole_page
from app.dashboard.pages.national_map.indicators import data_years
from app.dashboard.pages.national_map.measures import MEASURES, describe_options
from app.dashboard.view import View
from app.language import LANGUAGES
from app.server.access import is_from_this_machine
from ghat_engine import files
from ghat_engine.economics.objectives import standard_objectives
from ghat_engine.errors import InputError, Message
from ghat_engine.study.store import keeping
from ghat_engine.study.store.clock import this_year
from ghat_engine.study.store.studies import revision

Cached = Callable[[str, Callable[[], Node]], bytes]

_THEME = {
    "fontFamily": "inherit",
    "primaryColor": "ghat",
    "primaryShade": 7,
    "defaultRadius": "sm",
    "colors": {
        "ghat": [
            *("#eef5fa", "#dbe9f3", "#c3dbeb", "#9cc3dd", "#7db0d1"),
            *("#5897be", "#3b7ea8", "#1d5f8a", "#174a6b", "#12374f"),
        ]
    },
}
_PAGE = "(the page)"
_MOST_PAGES = 3000  # Of one study, whose sources are remembered.
_LIVE_PAGES = ("/data",)  # They depend on more than one study's stored results.
# These read nothing but results, so each is good until one of those that it read has changed.
_PAGES_OF_RESULTS = ("/", "/zone", "/programme", "/budget")


@cache
def _code_version() -> str:
    """So that a page drawn by other code, or from other published figures, is never served."""
    folders = Path(__file__).parents[1], Path(files.__file__).parent, files.DATA
    kinds = (".py", ".po", ".toml", ".csv")
    paths = sorted(path for folder in folders for path in folder.rglob("*") if path.suffix in kinds)
    return files.digest(b"".join(path.read_bytes() for path in paths))


def _drawer(cached: Cached) -> Callable[[View], Node]:
    """It gives a page's components, or their JSON if the page is one that is cached."""
    version = _code_version()

    def stored(view: View) -> bytes:
        params, settings = view.params | {"study": view.study_name}, context()
        state = [version, view.studies, settings.read_only, settings.base_path, this_year()]
        address = files.digest([view.path, params, state])
        now, found, is_drawn = f"{address}-{revision(view.study_name)}", [], False

        def draw() -> Node:
            nonlocal is_drawn
            is_drawn = True
            return whole_page(view)

        def first_key() -> str:
            found.append(cached(now, draw))
            if not is_drawn:  # It came from the cache, so what it read is not known.
                keeping.do_not_keep()
            return now

        key = now
        if view.path in _PAGES_OF_RESULTS and (pages := _pages_of(view)):
            key = pages.get(address, first_key)
        return found[0] if found else cached(key, draw)

    def page(view: View) -> Node:
        view.on_screen = True
        if (
            view.path in _LIVE_PAGES
            or {"job", "upload"} & set(view.params)
            or view.study_name not in view.studies
        ):
            return whole_page(view)
        return stored(view)

    return page


def _pages_of(view: View) -> keeping.Keeper | None:
    """It has the key under which each of the study's pages was cached."""
    try:
        return view.study.keeper("pages", _MOST_PAGES)
    except InputError:
        return None


def _finished(page: bytes, response: Response) -> Response:
    """With the page's JSON in its place, which spares Dash from going through it again."""
    response.set_data(response.get_data().replace(f'"{_PAGE}"'.encode(), page, 1))
    if request.accept_encodings["gzip"]:
        # The usual effort would add a sixth to the time of a map. With no network, any is wasted.
        effort = 0 if is_from_this_machine(request) else 1
        response.set_data(gzip.compress(response.get_data(), effort, mtime=0))
        response.content_encoding = "gzip"
    return response


def _first_views(first: View) -> Iterator[dict[str, str]]:
    usual = standard_objectives(first.goal_year, first.last_year)
    changes = [{"show": each} for each in list(MEASURES)[1:]] + [{"discount": "no"}]
    changes += [{"horizon": x, "discount": d} for x in first.horizons for d in ("yes", "no")]
    for change in ({}, *({"lang": each} for each in LANGUAGES), *changes):
        yield from (change | x for x in ({}, *({"objective": each} for each in usual)))
    yield from ({"area": each} for each in first.areas[1:])
    first.show_area()
    yield from ({"show": x, "in": year} for x in ("rate", "quiet") for year in data_years(first)[0])


def prepare_first_pages(server: Flask) -> None:
    """Draw the map's usual views, likeliest first, and put in words all that others may choose."""
    with server.app_context(), suppress(InputError):  # There may be no study that can be shown.
        first, draw = View.at("/", ""), server.extensions["draw"]
        views = (partial(draw, View.at("/", urlencode(each))) for each in _first_views(first))
        words = (
            partial(describe_options, view, site)
            for view in (View.at("/", f"lang={each}") for each in LANGUAGES)
            for site in view.study.select()
        )
        for task in chain(views, words):
            start = time.monotonic()
            task()
            time.sleep(time.monotonic() - start)  # Readers come first.


def _act(pressed: dict[str, Any]) -> Node:
    view = View.at(pressed["path"], pressed["query"])
    try:
        path, _, query = act(view, pressed["name"]).partition("?")
    except InputError as error:
        return blocks.problems(view, error.problems)
    except OSError as error:
        return blocks.problems(
            view, [Message("The result could not be saved ({reason}).", reason=error.strerror)]
        )
    set_props("address", {"pathname": path, "search": f"?{query}"})
    set_props("redraw", {"data": pressed["at"]})
    return None


def _watch(ticks: int, watched: dict[str, str]) -> Node:
    job = context().job(watched["job"])
    status = job.status() if job else None
    reached = progress.milestone(job, status) if job and status else "gone"
    if reached != watched["milestone"]:
        # Once only: a second request would drop the first, and a slow page would never arrive.
        set_props("job-watched", {"data": watched | {"milestone": reached}})
        set_props("redraw", {"data": f"{watched['job']} {reached}"})
    if job is None or status is None or status.finished:
        return no_update
    if ticks == progress.QUICK_POLLS:
        set_props("job-clock", {"interval": progress.LATER_MILLISECONDS})
    return progress.report(View("/", {"lang": watched["lang"]}), job, status)


def create_dashboard(server: Flask, cached: Cached) -> Dash:
    _dash_renderer._set_react_version("19.2.4")  # The version that the Mantine controls need.
    base_path = server.extensions["ghat"].base_path
    dash = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        requests_pathname_prefix=f"{base_path}/",
        assets_folder=str(files.ASSETS),
        title="ghat",
        update_title=None,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        meta_tags=[
            {"name": "viewport", "content": "width=device-width, initial-scale=1"},
            defer_script(base_path),
        ],
    )
    stores = [
        dcc.Location(id="address", refresh=False),
        dcc.Store(id="redraw"),
        dcc.Store(id="pressed"),
        dcc.Store(id="drawn"),
    ]
    dash.layout = dmc.MantineProvider(
        [*stores, html.Div(id="page"), html.Div(id="flash")], theme=_THEME, forceColorScheme="light"
    )
    draw = server.extensions["draw"] = _drawer(cached)

    @dash.callback(
        Output("page", "children"),
        Input("address", "pathname"),
        Input("address", "search"),
        Input("redraw", "data"),
    )
    def show(path: str | None, query: str | None, _redraw: object) -> Node:
        if not isinstance(page := draw(View.at(path, query)), bytes):
            return page
        after_this_request(partial(_finished, page))
        return _PAGE

    dash.callback(Output("flash", "children"), Input("pressed", "data"), prevent_initial_call=True)(
        _act
    )
    dash.callback(
        Output("job-report", "children"),
        Input("job-clock", "n_intervals"),
        State("job-watched", "data"),
        prevent_initial_call=True,
    )(_watch)
    in_browser = {
        "followControls": (Input({"param": ALL}, "value"), State("shown", "data")),
        "followMap": (Input({"graph": ALL}, "clickData"), State("shown", "data")),
        # Dash fires a callback for a page that has just arrived only if it has an output.
        "pageDrawn": (Output("drawn", "data"), Input("shown", "data")),
    }
    for name, sources in in_browser.items():
        dash.clientside_callback(ClientsideFunction("ghat", name), *sources)
    return dash
