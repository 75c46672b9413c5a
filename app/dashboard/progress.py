"""A job on the page: its progress, and in plain words whatever holds it up."""

from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from app.context import READ_ONLY, context
from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.view import View
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.study.analyses.analysis import Analysis, Options
from ghat_engine.study.tables.catalogue import why_missing
from ghat_engine.study.tables.versions import has_earlier
from workers.board import Job, Status

_POLL_MILLISECONDS = 250
# Polling that often takes a quarter of a core in the browser, so a long job is polled less.
QUICK_POLLS, LATER_MILLISECONDS = 12, 1000
_MOST_PROBLEMS = 8


def milestone(job: Job, status: Status) -> str:
    """The page is drawn again whenever this changes: at the end, and after each stage of tasks."""
    stages = [task.stage for task in job.tasks]
    return status.state if status.finished else f"stage {stages[status.done]}"


def report(view: View, job: Job, status: Status) -> Node:
    t = view.t
    if obstacle := context().runner.obstacle():
        return blocks.notice(t(obstacle), "problem")
    if status.state == "waiting" and not status.done:
        text = t("Waiting for a worker…")
    elif status.done:
        text = t("Working: {done} of {total} steps are done.", done=status.done, total=status.total)
    else:
        text = t("Working. The first job after installing takes a minute longer.")
    bar = html.Progress(value=str(status.done), max=str(status.total), **blocks.aria(label=text))
    return html.Div([html.P(text), bar], role="status")


def panel(view: View) -> Node:
    """For the job in the address, if there is one."""
    t, job = view.t, context().job(view.params.get("job", ""))
    if job is None:
        return None
    status = job.status()
    if status.state == "failed":
        heading = html.Strong(t("Some of the job could not be done."))
        lines = html.Ul([html.Li(t(each)) for each in status.problems[:_MOST_PROBLEMS]])
        return blocks.notice([heading, lines], "problem")
    if status.state == "cancelled":
        return blocks.notice(t("The job was cancelled. What it had finished is kept."), "warning")
    if status.finished:
        return None
    watched = {"job": job.id, "lang": t.language, "milestone": milestone(job, status)}
    parts = [
        html.Div(report(view, job, status), id="job-report"),
        controls.action(t("Cancel"), "cancel"),
        dcc.Interval(id="job-clock", interval=_POLL_MILLISECONDS),
        dcc.Store(id="job-watched", data=watched),
    ]
    return html.Div(parts, className="job")


def is_working(view: View) -> bool:
    job = context().job(view.params.get("job", ""))
    return job is not None and not job.status().finished


def start(
    view: View, kind: str, options: Mapping[str, object] | None = None, **more: object
) -> str:
    """Submit a job for the page's places. Returns the address that watches it."""
    request = {"kind": kind, "study": view.study.name, "options": options or {}}
    places = [site.place.name for site in view.sites]
    job = context().submit(request | {"places": places, "conditioned": view.conditioned, **more})
    return view.link(job=job.id)


def starter(kind: str, read: Callable[[View], Form]) -> Callable[[View, str], str]:
    """The action that starts an analysis, with the options that `read` takes from the page."""

    def act(view: View, _: str) -> str:
        asked = read(view)
        return view.link() if view.faults else start(view, kind, asked.given())

    return act


def answers(
    view: View, analysis: Analysis[Options], asked: Options
) -> dict[str, pd.DataFrame] | None:
    """Every table of an analysis of the page's places, once it has been run."""
    found = {}
    view.analysis_is_earlier = False
    for name in analysis.tables:
        if view.faults or (rows := analysis.table(view.study, view.sites, asked, name)) is None:
            return None
        found[name] = rows
    view.analysis_is_earlier = any(map(has_earlier, found.values()))
    view.rerun, view.asked[analysis.name] = analysis.name, asked
    return found


def offer_analysis(view: View, action: str, analysis: Analysis[Options], asked: Options) -> Node:
    able = analysis.able(view.study, view.sites, asked)
    if not (view.faults or able):
        return blocks.notice(view.t(analysis.obstacle(view.study, view.sites[0], asked) or ""))
    return offer(view, action, able)


def offer(view: View, action: str, sites: Sequence[Site]) -> Node:
    """For an analysis of these places that has not been run."""
    if view.faults:
        return blocks.notice(view.t("Correct the marked fields to go on."), "warning")
    if not sites:
        return blocks.notice(view.t(why_missing(view.study, view.sites[0], "yearly")))
    return offer_to_run(view, view.t("This takes a few seconds for each zone."), action)


def offer_to_run(view: View, text: str, action: str = "run") -> Node:
    """Says that results are missing, with the button that makes them."""
    if is_working(view):
        return None
    t = view.t
    button = (
        t(READ_ONLY)
        if context().read_only
        else controls.action(t("Run the analysis"), action, "primary")
    )
    return blocks.notice(html.Div([html.P(text), button], className="offer"))
