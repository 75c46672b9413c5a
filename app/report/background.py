"""What a plan rests on: its assumptions, the cautions and limits, and where it came from."""

import math
import shlex
from datetime import UTC, datetime

import pandas as pd

from app import labels
from app.cost_labels import COSTS
from app.language import marked
from app.report.outline import Part, Section, Table, Text
from app.report.subject import Subject
from ghat_engine import __version__
from ghat_engine.economics.parameters import costs_with
from ghat_engine.errors import Message
from ghat_engine.inputs.names import first_few
from ghat_engine.inputs.place import zeros_warning
from ghat_engine.model.parameters import MODEL_VERSION
from ghat_engine.planning.levels import control_coverages
from ghat_engine.study.analyses.budget.answers import clinic_cautions
from ghat_engine.study.analyses.budget.terms import Terms
from ghat_engine.study.importing.assumptions import assumptions_table
from ghat_engine.study.store.recipes import is_conditioned
from ghat_engine.study.tables.catalogue import why_missing
from ghat_engine.study.tables.coverage_flips import DEPENDS
from ghat_engine.study.tables.doubts import doubt_warnings
from ghat_engine.study.tables.fits import poor_fit_warning, poor_fits, unconverged_warning
from ghat_engine.study.tables.response import response_table
from ghat_engine.study.tables.versions import EARLIER
from ghat_engine.study.tables.year_cautions import year_cautions

_MAIN_PRICES = (
    *("team_capital", "team_recurrent", "catt_price", "rdt_price", "confirmation_price"),
    *("clinic_capital", "clinic_management", "river_management", "target_price"),
)
_MONEY = ("_price", "_capital", "_recurrent", "_management")
_GOALS = {
    "dalys": marked("Fewest DALYs"),
    "deaths": marked("Fewest deaths"),
    "eot": marked("Most zones ending transmission"),
}
_LIMITS = (
    marked(
        "These are model projections, not forecasts of certain events. They assume that "
        "strategies, and any response to a rise in cases, are carried out as planned."
    ),
    marked(
        "Results are only as good as the data. A year entered as 0 when it is unknown makes "
        "elimination look too near."
    ),
    marked(
        "Budgets and supplies are means over simulations. They include no buffer stock and no "
        "inflation, and real needs will often be higher."
    ),
    marked(
        "The end of transmission cannot be seen directly, and is not the same as elimination "
        "verified by WHO. Nothing is counted for the surveillance that verifying it needs."
    ),
    marked("Nothing after the horizon counts, which favours doing less."),
)


def _flagged(zones: pd.DataFrame, column: str) -> list[str]:
    return list(zones["place"][zones[column].fillna(False).astype(bool)]) if column in zones else []


def cautions(subject: Subject) -> list[Message]:
    """Those of this plan in particular."""
    plan, study, found = subject.plan, subject.study, []
    zones, sites = plan.zones, plan.sites
    if left := [site.place.name for site in subject.left_out]:
        found.append(Message("Left out, having no recommendation: {names}.", names=first_few(left)))
    if not zones["converged"].all():
        found.append(unconverged_warning(zones))
    if poor := poor_fits(study, sites):
        found.append(poor_fit_warning(poor))
    found += doubt_warnings(study, sites)
    found += map(zeros_warning, sorted({x for site in sites if (x := site.place.doubtful_zeros)}))
    if assumed := [site.place.name for site in sites if site.assumed.given()]:
        names = first_few(assumed)
        found.append(
            Message("Costs in {names} rest on planning figures scaled from the DRC's.", names=names)
        )
    if count := len(_flagged(zones, DEPENDS)):
        found.append(
            Message("Zones whose choice depends on the coverage of targets: {count}.", count=count)
        )
    if count := len(_flagged(zones, "falls_short")):
        found.append(Message("In {count}, the strategy falls short of the goal.", count=count))
    if plan.terms:
        further = zones["place"].isin(plan.yearly["place"][plan.yearly["run_briefly"]])
        found += clinic_cautions(zones.assign(standard=~further), plan.usual)
        unjudged = int(zones["fresh_cost"].isna().sum())
        if unjudged and not plan.terms.strategies_only:
            text = Message(
                "Zones that had only their usual strategies to choose from: {count}.",
                count=unjudged,
            )
            found.append(text)
    if subject.adopted and subject.adopted.earlier:
        found.append(subject.adopted.cautions()[0])
    elif earlier := _flagged(zones, EARLIER):
        text = Message(
            "An earlier version of ghat made the results of {names}. Run the study again.",
            names=first_few(earlier),
        )
        found.append(text)
    return found + year_cautions(study, sites)


def limits(subject: Subject) -> Section:
    t, parts = subject.t, []
    if own := cautions(subject):
        parts += [Text(t("In this plan"), "heading"), *(Text(t(x), "point") for x in own)]
    parts += [Text(t("In any plan"), "heading"), *(Text(t(x), "point") for x in _LIMITS)]
    if subject.left_out and not subject.adopted:
        why = [
            [site.place.name, t(why_missing(subject.study, site, "outcomes"))]
            for site in subject.left_out
        ]
        table = Table(t("Zones left out"), "", [t("Health zone"), t("Reason")], why, [1.6, 5.4])
        return Section(t("Limits and cautions"), [*parts, table])
    return Section(t("Limits and cautions"), parts)


def _of_budget(subject: Subject, terms: Terms) -> list[list[str]]:
    t, rows = subject.t, [[subject.t("Goal"), subject.t(_GOALS[terms.goal])]]
    limits = {
        "yearly": (t("The most in any year"), t.money),
        "total": (t("The most in all"), t.money),
        "teams": (t("Screening teams"), t.count),
        "km": (t("Km of bank with targets"), t.count),
    }
    rows += [[limits[x][0], limits[x][1](amount)] for x, amount in terms.limits.items()]
    among = t("Those that keep the clinics") if terms.keep_clinics else t("All")
    rows.append([t("Options"), t("Usual strategies") if terms.strategies_only else among])
    pins = [
        t("{name}: {value}", name=place, value=labels.strategy_name(t, name))
        for place, name in terms.pins.items()
    ]
    return rows + [[t("Pinned zones"), "; ".join(pins)]] * bool(pins)


def _coverage(subject: Subject) -> list[list[str]]:
    t, zones = subject.t, subject.plan.zones
    levels = zip(subject.plan.sites, zones["vector_control"], strict=True)
    shares = [x for site, level in levels if (x := control_coverages(site).get(level))]
    if not shares:
        return []
    low, high = t.percent(min(shares)), t.percent(max(shares))
    return [[t("Share of cases that targets cover"), low if low == high else t.between(low, high)]]


def _unit_costs(subject: Subject) -> Table:
    """The main ones, and all that the study has changed."""
    t, level = subject.t, subject.study.settings.price_level
    every = assumptions_table(subject.study, subject.plan.sites[0])
    shown = every[every["name"].isin(COSTS) & (every["name"].isin(_MAIN_PRICES) | every["changed"])]
    rows = [
        [
            t(COSTS[name]),
            t.money(level * mean) if name.endswith(_MONEY) else t.number(mean),
            t("This study's own")
            if changed or (level != 1 and name.endswith(_MONEY))
            else "Antillon et al. 2024",
        ]
        for name, mean, changed in zip(shown["name"], shown["mean"], shown["changed"], strict=True)
    ]
    note = t(
        "Means, in {prices}, before overheads and delivery. Teams, clinics and vector control are "
        "per year. The Assumptions page lists them all.",
        prices=subject.prices,
    )
    head = [t("Item"), t("Value"), t("Source")]
    return Table(t("Main unit costs"), note, head, rows, [2.6, 2.6, 1.8])


def _responses(subject: Subject) -> list[Table]:
    """Empty under the published method, and where responses are turned off."""
    t, plan, body = subject.t, subject.plan, []
    for site, name in zip(plan.sites, plan.zones["strategy"], strict=True):
        rows = response_table(plan.study, site, plan.criteria.within(plan.study))
        if rows is not None and pd.notna(cases := rows["trigger_cases"].iat[0]):
            own = rows[rows["strategy"] == name]
            cases = own["trigger_cases"].iat[0] if len(own) else cases
            chances = (t.chance(own[x].mean()) for x in ("p_response", "p_reintroduction"))
            body.append(
                [site.place.name, t.fixed(math.nan if pd.isna(cases) else float(cases)), *chances]
            )
    figures = plan.study.contents.endgame
    note = t(
        "Once a year has so many local cases, the zone intensifies screening, tests in every "
        "clinic and sets tsetse targets, for at least {years} years. That is in the costs. To "
        "follow up a case is to screen {people} people a year for {follow_up} years. A "
        "reintroduction is local infection, brought from elsewhere, after the zone's own "
        "transmission has ended. The chances are by {year}, and are not known for a budget's "
        "further options.",
        years=figures.response_years,
        people=t.count(figures.follow_up_people),
        follow_up=figures.follow_up_years,
        year=plan.criteria.within(plan.study).horizon,
    )
    head = [t("Health zone"), t("Local cases that set it off"), t("Response"), t("Reintroduction")]
    return [Table(t("When to respond"), note, head, body, [2.2, 1.6, 1.6, 1.6])] * bool(body)


def assumptions(subject: Subject) -> Section:
    t, plan, contents = subject.t, subject.plan, subject.study.contents
    rate = costs_with(contents.costs).discount_rate * plan.criteria.discounted
    rows = [
        [t("Objective"), subject.aim],
        *(_of_budget(subject, plan.terms) if plan.terms else []),
        [t("Period"), subject.period],
        [t("Discount rate, % a year"), t.number(100 * rate)],
        [t("Prices"), subject.prices],
        *_coverage(subject),
    ]
    if changed := sorted({*contents.assumptions.priors, *contents.assumptions.fixed}):
        names = "; ".join(t(labels.PARAMETERS[x]) if x in labels.PARAMETERS else x for x in changed)
        rows.append([t("Parameters that this study has changed"), names])
    stopping = t(
        "Unless a strategy says otherwise, screening and vector control stop after three years "
        "without a case, and screening restarts if one is found. After five years without a case, "
        "one clinic is costed."
    )
    terms = t(
        "The status quo is each zone's present strategy, carried on. A DALY is a year of healthy "
        "life lost to illness or early death."
    )
    table = Table(t("Terms of the plan"), "", [], rows, [2.6, 4.4])
    parts: list[Part] = [Text(terms), Text(stopping), table, _unit_costs(subject)]
    return Section(t("Assumptions"), [*parts, *_responses(subject)])


def command(subject: Subject) -> list[str]:
    """The words that make this report again, but for its file."""
    plan, words = subject.plan, ["ghat", "report", "--study", subject.study.name]
    options = [(name, each) for name, values in subject.scope.items() for each in values]
    flags = {"undiscounted": not plan.criteria.discounted}
    flags["conditioned"] = any(is_conditioned(subject.study, site) for site in plan.sites)
    if subject.adopted:
        options, flags = [*options, ("plan", subject.adopted.name)], {}
    elif terms := plan.terms:
        options += [(name, f"{amount:.15g}") for name, amount in terms.limits.items()]
        options += [("goal", terms.goal), ("by", str(terms.by))]
        options += [("pin", f"{place}={name}") for place, name in terms.pins.items()]
        flags |= {"strategies-only": terms.strategies_only, "keep-clinics": terms.keep_clinics}
    else:
        options.append(("objective", plan.criteria.objective or ""))
    options += [("horizon", str(plan.criteria.horizon))] * (not subject.adopted)
    words += [
        x for name, value in (*options, ("lang", subject.language)) for x in (f"--{name}", value)
    ]
    return words + [f"--{name}" for name, given in flags.items() if given]


def provenance(subject: Subject, kind: str) -> Section:
    t, study, sites = subject.t, subject.study, subject.plan.sites
    fitted, settings = [site for site in sites if not site.place.release], study.settings
    methods = [t(labels.METHOD_LINES[settings.method])] * bool(fitted)
    if any(is_conditioned(study, site) for site in sites):
        methods.append(t("Stochastic runs are conditioned on the reported cases."))
    rows = [[t("Study"), study.name], [t("Data"), " ".join([subject.source, *methods])]]
    if fitted:
        first = min(site.place.data_years.start for site in fitted)
        rows.append([t("Years of data"), f"{first}–{max(site.data_end for site in fitted) - 1}"])
    if adopted := subject.adopted:
        rows.append([t("Adopted plan"), f"{adopted.name}, {adopted.stored.about['adopted'][:10]}"])
    runs = t(
        "{runs} for each strategy, with the seed {seed}",
        runs=t.fixed(settings.runs),
        seed=str(settings.seed),
    )
    made = t(
        "{date}, by ghat {version} (model {model})",
        date=datetime.now(UTC).date().isoformat(),
        version=__version__,
        model=str(MODEL_VERSION),
    )
    again = shlex.join([*command(subject), "--out", f"plan.{kind}"])
    rows += [[t("Simulations"), runs], [t("Written"), made], [t("To write it again"), again]]
    return Section(t("Provenance"), [Table("", "", [], rows, [1.6, 5.4])])
