"""What buttons do. Each action returns the address to show next, or raises `InputError`."""

from collections.abc import Callable

from app.context import context, send_what_was_told, tell
from app.dashboard import progress
from app.dashboard.layout import body
from app.dashboard.pages import (
    assumptions,
    foci,
    hindcast,
    interruptions,
    refit,
    review,
    stopping,
    surveillance,
    unknowns,
    who_criteria,
)
from app.dashboard.pages.budget import page as budget
from app.dashboard.pages.data import (
    header_step,
    history,
    places,
    planning,
    planning_grid,
    settings,
    studies,
)
from app.dashboard.pages.data.importers import target_study, understand
from app.dashboard.pages.data.map_importers import IMPORTERS
from app.dashboard.pages.four_models import page as models
from app.dashboard.pages.villages import page as villages
from app.dashboard.pages.what_if import page as what_if
from app.dashboard.pages.what_if.form import read_form
from app.dashboard.pages.what_if.scope import where
from app.dashboard.view import View
from app.uploads import uploaded
from ghat_engine.errors import InputError, Message
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.analyses.effort import flagged_places, raise_effort
from ghat_engine.study.importing.planning_figures import edit_planning, figures_of
from ghat_engine.study.importing.scenarios import forget_scenario, save_scenario
from ghat_engine.study.store.source_file import importing
from ghat_engine.study.store.studies import writable_folder
from ghat_engine.study.tables import national


def _run(view: View, _: str) -> str:
    """For the places that the page is about, which only drawing it can tell."""
    if view.path != "/data":
        body(view)
    return progress.start(view, "run")


def _try_harder(view: View, _: str) -> str:
    """In the places that the page flags. Where it shows only a sum, in those behind it."""
    body(view)
    names = [name for name in view.unconverged if name in view.study.sites]
    names = names or flagged_places(view.as_run, view.sites)
    if not names:
        return view.link()
    return progress.start(view, "run", places=raise_effort(view.study, names))


def _cancel(view: View, _: str) -> str:
    if job := context().job(view.params.get("job", "")):
        job.cancel()
    return view.link()


def _scenario(view: View) -> Strategy | None:
    where(view)
    return read_form(view)[0]


def _what_if(view: View, _: str) -> str:
    if (scenario := _scenario(view)) is None:
        return view.link()  # The page then shows each fault beside its field.
    _cancel(view, "")
    return what_if.start(view, scenario)


def _save_scenario(view: View, _: str) -> str:
    if (scenario := _scenario(view)) and save_scenario(view.study, scenario):
        tell(history.SCENARIO_REPLACED)
    return view.link()


def _forget_scenario(view: View, key: str) -> str:
    forget_scenario(view.study, key)
    tell(Message("The scenario is deleted. It can be restored under Data → History."))
    return view.link()


def _uploaded(view: View, token: str) -> str:
    if view.path == "/what-if":
        return what_if.opening(view, Strategy.read(uploaded(token)))
    if view.params.get("tab") == "studies":
        return view.link(archive=token, called=None)
    # What was said of the last file is not said of this one.
    return view.link(upload=token, job=None, **dict.fromkeys(("blanks", *header_step.PARAMETERS)))


def _import(view: View, _: str) -> str:
    importer, path = (
        IMPORTERS[view.choice("kind", IMPORTERS)],
        uploaded(view.params.get("upload", "")),
    )
    name = target_study(view, path, importer.makes_study)
    if view.faults:
        return view.link()
    with importing(path):
        understand(importer, view, path, name).keep()
    study = context().study(writable_folder(name).name)
    there = {"study": study.name, "place": None, "area": None}
    if not importer.runs:
        return view.link("/" if study.sites else "/data", **there)
    waiting = national.waiting(study, study.select())
    # Only these, so that an earlier version's results elsewhere stay until their owner says.
    request = {"kind": "run", "study": study.name, "places": waiting}
    job = context().submit(request).id if waiting else None
    return view.link("/data", tab="run", job=job, **there)


def _save_planning(view: View, _: str) -> str:
    site, edits = view.show_place(), planning.read_edits(view)
    if view.faults:
        return view.link()
    current = figures_of(view.study, site)
    edit_planning(
        view.study.name,
        {
            site.place.name: {
                k: v for k, v in edits.items() if v != current[k] or k in site.assumed.given()
            }
        },
    )
    return view.link("/data", tab="planning")


def _reset_planning(view: View, _: str) -> str:
    place = view.show_place().place
    edit_planning(view.study.name, {place.name: dict.fromkeys(place.edited.given())})
    return view.link("/data", tab="planning")


ACTIONS: dict[str, Callable[[View, str], str]] = {
    "run": _run,
    "try-harder": _try_harder,
    "cancel": _cancel,
    "what-if": _what_if,
    "save-scenario": _save_scenario,
    "forget-scenario": _forget_scenario,
    "uploaded": _uploaded,
    "import": _import,
    "save-planning": _save_planning,
    "reset-planning": _reset_planning,
    **studies.ACTIONS,
    **history.ACTIONS,
    **places.ACTIONS,
    **planning_grid.ACTIONS,
    **settings.ACTIONS,
    **review.ACTIONS,
    **refit.ACTIONS,
    **budget.ACTIONS,
    **assumptions.ACTIONS,
    **interruptions.ACTIONS,
    **stopping.ACTIONS,
    **surveillance.ACTIONS,
    **who_criteria.ACTIONS,
    **hindcast.ACTIONS,
    **unknowns.ACTIONS,
    **foci.ACTIONS,
    **villages.ACTIONS,
    **models.ACTIONS,
}


def act(view: View, name: str) -> str:
    context().must_write()
    action, _, argument = name.partition(":")
    if action not in ACTIONS:
        raise InputError(Message("This page is out of date. Reload it."))
    address = ACTIONS[action](view, argument)
    send_what_was_told(view.t)
    return address
