"""The what-if form. Its fields are parameters of the address, and mirror a strategy file."""

from typing import Any, NamedTuple

from app.dashboard import controls
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.pages.what_if.parameters import as_typed, parameter_fields, read_parameters
from app.dashboard.view import View
from app.language import marked
from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.scenario import MOST_SCREENINGS
from ghat_engine.planning.strategy import LATEST_YEAR, Strategy
from ghat_engine.study.importing.own_strategies import check_costable


class Field(NamedTuple):
    label: str
    low: float
    high: float
    percent: bool = False
    whole: bool = False
    default: str = ""  # What a blank means, where that is one number.


def _price(label: str) -> Field:
    return Field(label, 0, 10_000, percent=True, default="100")


FIELDS = {
    "start": Field(marked("First year"), 1950, LATEST_YEAR, whole=True),
    "screening.people": Field(marked("People a year"), 0, 1e8),
    "screening.share_of_population": Field(marked("% of the population"), 0, 1000, percent=True),
    "screening.population_year": Field(marked("Population of the year"), 1950, 2100, whole=True),
    "passive.level": Field(marked("Detection, % of today's"), 0, 1000, percent=True, default="100"),
    "passive.clinics": Field(marked("Number of clinics"), 0, 10_000, whole=True),
    "vector_control.start": Field(marked("Targets from"), 1950, 2100),
    "vector_control.reduction": Field(marked("Tsetse reduction, %"), 0, 99.9, percent=True),
    "vector_control.coverage": Field(marked("Cases covered, %"), 0, 100, percent=True),
    "vector_control.f_max": Field(marked("Efficacy, f_max"), 0, 1),
    "vector_control.km": Field(marked("River bank, km"), 0, 100_000),
    "vector_control.deployments_per_year": Field(marked("Deployments a year"), 1, 12, whole=True),
    "vector_control.quiet_years": Field(
        marked("Stop after years without a case"), 1, 99, whole=True, default="3"
    ),
    "response.cases": Field(marked("Local cases that set it off"), 1, 100_000),
    "response.times": Field(marked("And times the recent mean"), 0, 1000),
    "response.years": Field(marked("Years that it lasts, at least"), 1, 30, whole=True),
    "outbreak.arrivals": Field(marked("Infected people who arrive"), 0, 100, whole=True),
    "outbreak.transmission": Field(
        marked("Transmission, % of usual"), 100, 1000, percent=True, default="100"
    ),
    "outbreak.years": Field(marked("Raised for years"), 1, 30, whole=True, default="3"),
    "outbreak.year": Field(marked("Year of the outbreak"), 1950, LATEST_YEAR, whole=True),
    "interruptions.start": Field(marked("From"), 1950, 2100),
    "interruptions.end": Field(marked("Until"), 1950, 2100),
    "interruptions.passive": Field(
        marked("Clinics' progress lost, %"), 0, 100, percent=True, default="0"
    ),
    "acoziborole_from": Field(marked("Acoziborole from"), 2000, LATEST_YEAR, whole=True),
    "test.sensitivity": Field(marked("Sensitivity, %"), 0, 100, percent=True),
    "test.specificity": Field(marked("Specificity, %"), 50, 100, percent=True),
    "test.price": Field(marked("Price of a test, US$"), 0, 1000),
    "screen_and_treat.start": Field(marked("From"), 1950, LATEST_YEAR, whole=True),
    "screen_and_treat.confirmed_share": Field(
        marked("Examined afterwards, %"), 0, 100, percent=True
    ),
    "prices.teams": _price(marked("Mobile teams")),
    "prices.tests": _price(marked("Tests")),
    "prices.clinics": _price(marked("Clinics")),
    "prices.vector_control": _price(marked("Vector control")),
    "prices.drugs": _price(marked("Drugs")),
}
_CONTROL = ("start", "reduction", "coverage", "km", "deployments_per_year", "quiet_years")
# Each choice, with the fields that it shows, and those of them that must be filled.
MODES: dict[str, dict[str, tuple[str, tuple[str, ...], tuple[str, ...]]]] = {
    "screening": {
        "same": (marked("As in the status quo"), (), ()),
        "none": (marked("None"), (), ()),
        "follow-up": (marked("Following up each case"), (), ()),
        "reactive": (marked("Only after a case"), (), ()),
        "half": (marked("Half the mean level"), (), ()),
        "mean": (marked("Mean level"), (), ()),
        "intensified": (marked("Intensified"), (), ()),
        "people": (marked("A number of people"), ("people",), ("people",)),
        "share": (
            marked("A share of the population"),
            ("share_of_population", "population_year"),
            ("share_of_population",),
        ),
    },
    "vector_control": {
        "same": (marked("As in the status quo"), (), ()),
        "none": (marked("None"), (), ()),
        "targeted": (marked("Targeted"), _CONTROL, ()),
        "full": (marked("Full"), _CONTROL, ()),
        "own": (marked("By tsetse reduction"), _CONTROL, ("reduction", "km")),
        "efficacy": (
            marked("By target efficacy"),
            ("start", "f_max", "km", "deployments_per_year", "quiet_years"),
            ("f_max", "km"),
        ),
    },
}
_LEVELS = ("none", "follow-up", "reactive", "half", "mean", "intensified", "targeted", "full")
_TESTS = {
    "same": marked("As in the status quo"),
    "catt": marked("CATT, or your own figures"),
    "rapid": marked("Rapid test, as in clinics"),
    "bioline": marked("Bioline (DRC)"),
    "sero-k-set": marked("Sero-K-SeT (West Africa)"),
    "bioline-2": marked("Bioline 2.0 (West Africa)"),
}
_OF_TEST, _OF_TREATING = ("sensitivity", "specificity", "price"), ("start", "confirmed_share")
_RESPONSES = {"same": marked("As in the status quo"), "on": marked("Yes"), "off": marked("No")}
_OF_RESPONSE, _OF_OUTBREAK = (
    ("cases", "times", "years"),
    ("arrivals", "transmission", "years", "year"),
)
_LOST = {
    "screening": (marked("Active screening"), True, False),
    "both": (marked("Screening and vector control"), True, True),
    "targets": (marked("Vector control"), False, True),
    "neither": (marked("Neither"), False, False),
}
_PRICES = tuple(key.removeprefix("prices.") for key in FIELDS if key.startswith("prices."))
_MOST_INTERRUPTIONS = 20


def _field(name: str) -> Field:
    parts = name.split(".")  # "interruptions.2.end" is a field of the second interruption.
    return FIELDS[".".join(dict.fromkeys((parts[0], parts[-1])))]


def _section(
    view: View, prefix: str, keys: tuple[str, ...], needed: tuple[str, ...] = ()
) -> dict[str, Any]:
    values = {}
    for key in keys:
        name = f"{prefix}.{key}".lstrip(".")
        field = _field(name)
        if (value := view.number(name, field.low, field.high, field.whole)) is not None:
            values[key] = round(value / 100, 12) if field.percent else value
        elif key in needed:
            view.faults.setdefault(name, Message("This needs a value."))
    return values


def _interruptions(view: View) -> range:
    return range(
        1, 1 + int(view.choice("interruptions", list(map(str, range(_MOST_INTERRUPTIONS + 1)))))
    )


def read_window(view: View, n: int) -> dict[str, Any]:
    """The nth interruption. Its faults are noted in the view."""
    prefix, first = (
        f"interruptions.{n}",
        max((site.first_year for site in view.sites), default=1950),
    )
    window = _section(view, prefix, ("start", "end", "passive"), ("start", "end"))
    if window.get("start", first) < first:
        view.faults[f"{prefix}.start"] = Message("Expected {year} or later.", year=first)
    if window.get("end", 9999) <= window.get("start", 0):
        view.faults[f"{prefix}.end"] = Message("It must end after it begins.")
    _, screening, targets = _LOST[view.choice(f"{prefix}.lost", _LOST)]
    return window | {"screening": screening, "vector_control": targets}


def _treats(view: View) -> str:
    return view.choice("screen_and_treat", ("no", "yes"))


def _read_tools(view: View) -> dict[str, Any]:
    values = _section(view, "", ("acoziborole_from",))
    if (name := view.choice("test", _TESTS)) != "same":
        values["test"] = {"name": name} | _section(view, "test", _OF_TEST)
    if _treats(view) == "yes":
        values["screen_and_treat"] = _section(view, "screen_and_treat", _OF_TREATING)
    return values


def read_outbreak(view: View) -> dict[str, Any] | None:
    """None if its fields are blank, or describe none."""
    given = _section(view, "outbreak", _OF_OUTBREAK)
    if (
        given.keys() & _OF_OUTBREAK[:2]
        and not given.get("arrivals")
        and given.get("transmission", 1) == 1
    ):
        view.faults["outbreak.arrivals"] = Message("Give arrivals, or raise transmission.")
        return None
    return given or None


def read_form(view: View) -> tuple[Strategy | None, dict[str, Message]]:
    """The scenario, unless a field is wrong. Faults are noted in the view, by field."""
    values = _section(view, "", ("start",))
    values["name"] = view.params.get("name", "").strip() or view.t("Your scenario")
    values |= {
        "from_status_quo": True,
        "cessation": view.choice("cessation", ("yes", "no")) == "yes",
    }
    for section, modes in MODES.items():
        if (mode := view.choice(section, modes)) != "same":
            level = {"level": mode} if mode in _LEVELS else {}
            values[section] = level | _section(view, section, *modes[mode][1:])
    values["passive"] = _section(view, "passive", ("level", "clinics")) or None
    values["prices"] = _section(view, "prices", _PRICES)
    values["interruptions"] = [read_window(view, n) for n in _interruptions(view)]
    values |= _read_tools(view) | {"parameters": read_parameters(view)}
    if (response := view.choice("response", _RESPONSES)) != "same":
        values["response"] = response == "on" and _section(view, "response", _OF_RESPONSE)
    values["outbreak"] = read_outbreak(view)
    _check_together(view, values)
    if view.faults:
        return None, view.faults
    try:
        scenario = Strategy.check(values)
        check_costable(scenario)
    except InputError as error:
        view.faults["name"] = error.problems[0]
        return None, view.faults
    return scenario, {}


def _check_together(view: View, values: dict[str, Any]) -> None:
    """Faults that depend on other fields, or on the places."""
    first = max((site.first_year for site in view.sites), default=1950)
    start = int(values.get("start", view.study.analysis_year))

    def not_before(name: str, value: float, year: int) -> None:
        if value < year:
            view.faults[name] = Message("Expected {year} or later.", year=year)

    not_before("start", start, first)
    if start > view.last_year:
        view.faults["start"] = Message("Expected at most {limit}.", limit=view.last_year)
    not_before("vector_control.start", values.get("vector_control", {}).get("start", start), start)
    not_before("outbreak.year", (values["outbreak"] or {}).get("year", start), start)
    people = values.get("screening", {}).get("people", 0)
    if any(people > MOST_SCREENINGS * site.reference_population for site in view.sites):
        view.faults["screening.people"] = Message(
            "That is over {most} times the population.", most=MOST_SCREENINGS
        )


def as_parameters(view: View, scenario: Strategy) -> dict[str, object]:
    """The address's parameters that show this strategy in the form."""
    values = scenario.model_dump(mode="json", exclude_none=True)
    found: dict[str, object] = {
        "name": scenario.name,
        "cessation": "yes" if scenario.cessation else "no",
    }
    by_key = {"people": "people", "share_of_population": "share", "f_max": "efficacy"}
    for section in MODES:
        given = values.get(section)
        if given is None:
            found[section] = "same" if scenario.from_status_quo else "none"
        else:
            found[section] = next(
                (m for k, m in by_key.items() if k in given), given.get("level", "own")
            )
    found |= {"test": scenario.test.name} if scenario.test else {}
    found |= {"screen_and_treat": "yes"} if scenario.screen_and_treat else {}
    found |= {"response": "on" if scenario.response.on else "off"} if scenario.response else {}
    names = (*MODES, "passive", "prices", "test", "screen_and_treat", "response", "outbreak")
    sections = {"": values} | {name: values.get(name, {}) for name in names}
    for n, window in enumerate(values["interruptions"], 1):
        sections[f"interruptions.{n}"], found["interruptions"] = window, n
        lost = window["screening"], window["vector_control"]
        found[f"interruptions.{n}.lost"] = next(
            name for name, each in _LOST.items() if each[1:] == lost
        )
    for prefix, given in sections.items():
        for key, value in given.items():
            if ".".join(filter(None, (prefix.partition(".")[0], key))) in FIELDS:
                field = _field(name := f"{prefix}.{key}".lstrip("."))
                text = f"{value * (100 if field.percent else 1):.12g}"
                if text != field.default or prefix == "passive":
                    found[name] = text.replace(".", view.t.separators[0])
    return found | as_typed(view, scenario)


def _fields(view: View, prefix: str, keys: tuple[str, ...]) -> list[Node]:
    names = [f"{prefix}.{key}" for key in keys]
    return [
        controls.typed(view, name, view.t(_field(name).label), _field(name).default)
        for name in names
    ]


def _group(title: str, parts: list[Node], hint: str = "") -> Node:
    hints = [html.P(hint, className="note")] if hint else []
    return html.Fieldset([html.Legend(title), *hints, html.Div(parts, className="fields")])


def _mode(view: View, section: str, label: str) -> list[Node]:
    modes, t = MODES[section], view.t
    mode = view.choice(section, modes)
    choice = controls.select(
        view, section, label, {k: t(each[0]) for k, each in modes.items()}, mode
    )
    return [choice, *_fields(view, section, modes[mode][1])]


def window_fields(view: View, n: int) -> list[Node]:
    prefix, lost = f"interruptions.{n}", {key: view.t(each[0]) for key, each in _LOST.items()}
    choice = controls.select(
        view, f"{prefix}.lost", view.t("What stops"), lost, view.choice(f"{prefix}.lost", lost)
    )
    return [*_fields(view, prefix, ("start", "end")), choice, *_fields(view, prefix, ("passive",))]


def _interruption_fields(view: View) -> list[Node]:
    t, count = view.t, len(_interruptions(view))
    parts = [field for n in _interruptions(view) for field in window_fields(view, n)]
    links = [dcc.Link(t("Add an interruption"), href=view.link(interruptions=count + 1))]
    links += [dcc.Link(t("Remove the last"), href=view.link(interruptions=count - 1))] * (count > 0)
    return [*parts, html.Div(links, className="links")]


def _tool_fields(view: View) -> Node:
    t, test, treats = view.t, view.choice("test", _TESTS), _treats(view)
    usual, switch = view.study.settings.acoziborole_from, {"no": t("No"), "yes": t("Yes")}
    parts = [
        controls.typed(view, "acoziborole_from", t("Acoziborole from"), str(usual or "")),
        controls.segments(view, "screen_and_treat", t("Screen and treat"), switch, treats),
        *_fields(view, "screen_and_treat", _OF_TREATING if treats == "yes" else ()),
        controls.select(view, "test", t("Teams' test"), {k: t(x) for k, x in _TESTS.items()}, test),
        *_fields(view, "test", _OF_TEST if test != "same" else ()),
    ]
    used = test != "same" or treats == "yes" or bool(view.params.get("acoziborole_from"))
    hint = t("Scenarios on uncertain figures. A blank keeps the study's figure.")
    return html.Details(
        [html.Summary(t("New tools")), _group(hint, parts)],
        open=used or "test" in view.params or "screen_and_treat" in view.params,
    )


def outbreak_fields(view: View, arrivals: str = "0") -> list[Node]:
    usual = {"outbreak.arrivals": arrivals, "outbreak.year": str(view.study.analysis_year)}
    return [
        controls.typed(
            view, name, view.t(_field(name).label), usual.get(name, _field(name).default)
        )
        for name in (f"outbreak.{key}" for key in _OF_OUTBREAK)
    ]


def _reaction_fields(view: View) -> Node:
    t, chosen = view.t, view.choice("response", _RESPONSES)
    choices = {key: t(label) for key, label in _RESPONSES.items()}
    response = [controls.select(view, "response", t("Respond to a rise"), choices, chosen)]
    response += _fields(view, "response", _OF_RESPONSE if chosen == "on" else ())
    groups = [_group(t("Outbreak"), outbreak_fields(view))]
    if any(site.method == "stochastic" for site in view.sites):
        groups.append(_group(t("Response"), response))
    return html.Details(
        [html.Summary(t("Outbreak and response")), *groups],
        open=any(name.startswith(("outbreak.", "response")) for name in view.params),
    )


def form(view: View) -> list[Node]:
    """Call `read_form` first."""
    t, switch = view.t, {"yes": view.t("Yes"), "no": view.t("No")}
    general = [
        controls.typed(view, "name", t("Name"), t("Your scenario"), className="control"),
        controls.typed(view, "start", t("First year"), str(view.study.analysis_year)),
        controls.segments(
            view, "cessation", t("Stop when cases end"), switch, view.choice("cessation", switch)
        ),
    ]
    pauses = t("In years: 2025.25 is April 2025.") if _interruptions(view) else ""
    return [
        _group(t("Scenario"), general),
        _group(
            t("Screening and clinics"),
            [
                *_mode(view, "screening", t("Active screening")),
                *_fields(view, "passive", ("level", "clinics")),
            ],
        ),
        _group(t("Tsetse"), _mode(view, "vector_control", t("Vector control"))),
        _group(t("Interruptions"), _interruption_fields(view), pauses),
        _reaction_fields(view),
        _tool_fields(view),
        parameter_fields(view),
        html.Details(
            [
                html.Summary(t("Unit costs")),
                _group(t("% of the study's"), _fields(view, "prices", _PRICES)),
            ],
            open=any(name.startswith("prices.") for name in view.params),
        ),
    ]
