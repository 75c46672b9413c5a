"""What surrounds every page, and which page an address means."""

from collections.abc import Callable

from app.dashboard import blocks, controls
from app.dashboard.cautions import version_notice
from app.dashboard.commands import commands_section
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.menu import menu
from app.dashboard.pages import (
    assumptions,
    brief,
    detection,
    foci,
    hindcast,
    interruptions,
    methods,
    programme,
    refit,
    review,
    stopping,
    surveillance,
    unknowns,
    who_criteria,
)
from app.dashboard.pages.budget import page as budget
from app.dashboard.pages.data import page as data
from app.dashboard.pages.four_models import page as models
from app.dashboard.pages.national_map import page as national_map
from app.dashboard.pages.villages import page as villages
from app.dashboard.pages.what_if import page as what_if
from app.dashboard.pages.zone import page as zone
from app.dashboard.view import View
from app.language import LANGUAGES, marked
from ghat_engine.errors import InputError
from ghat_engine.study.store.studies import DEMO

Page = tuple[str, Callable[[View], Node]]  # Its label, and what draws it.

# By what a reader wants to do.
MENU: dict[str, dict[str, Page]] = {
    marked("Decide"): {
        "/": (marked("Map"), national_map.page),
        "/zone": (marked("Zone"), zone.page),
        "/programme": (marked("Programme"), programme.page),
        "/budget": (marked("Budget"), budget.page),
    },
    marked("Explore options"): {
        "/what-if": (marked("What if"), what_if.page),
        "/interruptions": (marked("Interruptions"), interruptions.page),
        "/villages": (marked("Villages"), villages.page),
        "/foci": (marked("Foci and districts"), foci.page),
    },
    marked("Track progress"): {
        "/review": (marked("Review"), review.page),
        "/stopping": (marked("Can we stop?"), stopping.page),
        "/surveillance": (marked("Surveillance"), surveillance.page),
        "/who-criteria": (marked("WHO's criteria"), who_criteria.page),
        "/detection": (marked("Found and missed"), detection.page),
    },
    marked("Check the model"): {
        "/hindcast": (marked("Forecast check"), hindcast.page),
        "/unknowns": (marked("Unknowns"), unknowns.page),
        "/models": (marked("Four models"), models.page),
        "/methods": (marked("Methods"), methods.page),
    },
    marked("Use your data"): {
        "/data": (marked("Data"), data.page),
        "/assumptions": (marked("Assumptions"), assumptions.page),
    },
}
PAGES: dict[str, Page] = {
    **{path: page for group in MENU.values() for path, page in group.items()},
    "/brief": ("", brief.page),  # Reached from other pages, and not from the menu.
    "/refit": ("", refit.page),
}


def body(view: View) -> list[Node]:
    t = view.t
    if view.path not in PAGES:
        return [blocks.heading(t("There is no such page"), t("Choose one from the menu above."))]
    try:
        return blocks.slots([PAGES[view.path][1](view), commands_section(view)])
    except InputError as error:
        back = controls.button_link(t("Start again"), view.link("/", study=None, place=None))
        return [
            blocks.heading(t("This cannot be shown")),
            blocks.problems(view, error.problems),
            back,
        ]


def _masthead(view: View) -> Node:
    t = view.t
    groups = {title: {path: page[0] for path, page in own.items()} for title, own in MENU.items()}
    languages = [(key.upper(), view.link(lang=key), key == t.language) for key in LANGUAGES]
    studies = {name: t("Demonstration") if name == DEMO else name for name in view.studies}
    chosen = view.study_name if view.study_name in studies else None
    brand = [html.Strong("ghat"), html.Span(t("Planning the end of sleeping sickness"))]
    top = [
        dcc.Link(brand, href=view.link("/"), className="brand"),
        controls.select(view, "study", t("Study"), studies, chosen, className="study", size="xs"),
        controls.links(t("Language"), languages, "languages"),
    ]
    rows = [html.Div(top, className="top inner"), *menu(view, groups)]
    return html.Header(rows, className="masthead")


def _banner(view: View) -> Node:
    t = view.t
    text = t("These data are invented. Nothing here is advice about a real zone.")
    content = html.P([html.Strong(t("Simulated data.")), " ", text], className="inner")
    return html.Div(
        content if view.simulated else None, className="banner", hidden=not view.simulated
    )


def whole_page(view: View) -> list[Node]:
    content = body(view)
    main = html.Main(
        [*blocks.slots(version_notice(view)), *content],
        className=f"inner page{view.path.replace('/', '-') * (view.path in PAGES)}",
        id="content",
        tabIndex=-1,
    )
    skip = html.Button(view.t("Skip to the content"), className="skip")
    # The browser shows these by itself, when the server cannot be asked for them.
    troubles = {
        "offline": view.t("The server cannot be reached. Check that ghat is running, then reload."),
        "broken": view.t("Something went wrong on the server. Its log has the details."),
        "too-large": view.t("The file is too large to upload."),
    }
    parts = [skip, _masthead(view), _banner(view), main]
    state: dict[str, object] = {
        "controls": view.shown,
        "language": view.t.language,
        "study": view.study_name,
        "uploads": view.located("/uploads"),
    }
    state |= {"troubles": troubles, "address": view.link(), "zone": view.link("/zone")}
    return [*parts, dcc.Store(id="shown", data=state)]
