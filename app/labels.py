"""What things are called on the page, and the colour that each keeps everywhere."""

import math
from collections.abc import Iterable
from zlib import crc32

from app.language import DOLLARS, UNKNOWN, Translator, marked
from ghat_engine.economics.objectives import Objective
from ghat_engine.planning.mix import Mix, mix_named
from ghat_engine.study.analyses.budget.terms import Terms
from ghat_engine.study.tables.criteria import EVERYWHERE

INK, MUTED, GRID, LEFT_OUT = "#1d2b36", "#5b6b78", "#e6eaee", "#dcdfe3"
MODEL, MODEL_PALE, ACCENT = "#3b7ea8", "#c3dbeb", "#b8432f"

# From the palettes of Okabe and Ito, and of Paul Tol. A hue is a level of vector control, and its
# darker shade has intensified screening.
STRATEGIES = {
    "status-quo": (marked("Status quo"), "#8794a0"),
    "mean-as": (marked("Mean screening"), "#79bfe6"),
    "int-as": (marked("Intensified screening"), "#0068a6"),
    "mean-as+targeted-vc": (marked("Mean screening + targeted vector control"), "#f0ad2e"),
    "int-as+targeted-vc": (marked("Intensified screening + targeted vector control"), "#c75400"),
    "mean-as+full-vc": (marked("Mean screening + full vector control"), "#d48cb4"),
    "int-as+full-vc": (marked("Intensified screening + full vector control"), "#5e2a6b"),
    "follow-up-as": (marked("Following up each case"), "#bfe3f5"),
    "no-activity": (marked("No activity"), "#555555"),
    "restart-ps": (marked("Restart clinics"), "#8fd3be"),
    "restart-ps+mean-as": (marked("Restart clinics + mean screening"), "#44aa99"),
    "restart-ps+int-as": (marked("Restart clinics + screening"), "#00856a"),
    "restart-ps+targeted-vc": (marked("Restart clinics + targeted vector control"), "#cfc46a"),
    "restart-ps+mean-as+targeted-vc": (
        marked("Restart clinics + mean screening + targeted vector control"),
        "#a39633",
    ),
    "restart-ps+int-as+targeted-vc": (
        marked("Restart clinics + screening + targeted vector control"),
        "#77660f",
    ),
    "restart-ps+full-vc": (marked("Restart clinics + full vector control"), "#9b93d6"),
    "restart-ps+mean-as+full-vc": (
        marked("Restart clinics + mean screening + full vector control"),
        "#5a54a8",
    ),
    "restart-ps+int-as+full-vc": (
        marked("Restart clinics + screening + full vector control"),
        "#1c1a5e",
    ),
}
# The parts of any other mix.
SCREENING = {
    "none": marked("No screening"),
    "follow-up": marked("Following up each case"),
    "reactive": marked("Screening only after a case"),
    "half": marked("Half the mean screening"),
    "mean": marked("Mean screening"),
    "intensified": marked("Intensified screening"),
}
_CLINICS = {0.5: marked("fewer clinics"), 1.5: marked("more clinics")}
_CONTROL: dict[tuple[str | None, bool], str] = {
    ("targeted", False): marked("targeted vector control"),
    ("full", False): marked("full vector control"),
    ("targeted", True): marked("targeted vector control, later"),
    ("full", True): marked("full vector control, later"),
}
# Of the standard mixes that keep targets for longer, by whether control is full.
_LONGER_COLOURS = {"mean": ("#8c6d1f", "#b03a72"), "intensified": ("#6e2f00", "#24102e")}
_OWN_COLOURS = ("#117733", "#882255", "#1d5f8a", "#b8432f", "#2a9d8f", "#661100", "#6b4fbb")

VARIANTS = {"humans": marked("Without animals"), "animals": marked("With animals")}
METHODS = {"stochastic": marked("Stochastic"), "published": marked("As published")}
METHOD_LINES = {
    "stochastic": marked("Method: stochastic fit."),
    "published": marked("Method: deterministic fit, as published."),
}
SOURCES = {
    "observed": marked("Source: ghat, fitted to the surveillance data of the study “{study}”."),
    "published posteriors": marked("Source: ghat, from published posteriors (study “{study}”)."),
    "simulated": marked("Source: ghat, fitted to SIMULATED data (study “{study}”). Not advice."),
}
PARAMETERS = {
    "R0": marked("Basic reproduction number"),
    "r": marked("Relative bites on high-risk people"),
    "k1": marked("Share of people at low risk"),
    "eta_post": marked("Passive detection in stage 1, per day"),
    "gamma_post": marked("Exit from stage 2, per day"),
    "gamma_pre": marked("Exit from stage 2 before any activity, per day"),
    "specificity": marked("Specificity of active screening"),
    "u": marked("Share of stage 2 exits reported"),
    "d_change": marked("Midpoint of the passive improvement"),
    "eta_amp": marked("Improvement in stage 1 detection"),
    "gamma_amp": marked("Improvement in stage 2 detection"),
    "d_steep": marked("Speed of the improvement"),
    "f_A": marked("Share of bites on reservoir animals"),
    "k_A": marked("Reservoir animals per person"),
    "specificity_early": marked("Specificity of the earlier algorithm"),
    "b": marked("Earlier exit from stage 2, relative to later"),
    "active_overdispersion": marked("Extra scatter in active cases"),
    "passive_overdispersion": marked("Extra scatter in passive cases"),
    "drift_sd": marked("Size of the drift in transmission"),
    "early_fall": marked("Early fall in transmission"),
    "fall_year": marked("Year of the early fall"),
    "outbreak_chance": marked("Yearly chance of an outbreak"),
    "importation": marked("Infected people arriving, last year of data"),
}


ACTIVITIES = {
    "cost_active": (marked("Active screening"), "#35607a"),
    "cost_passive": (marked("Clinics"), "#8fb3a5"),
    "cost_vector_control": (marked("Vector control"), "#d9a75f"),
    "cost_treatment": (marked("Treatment"), "#a34f4f"),
}
DRUGS = {
    "fexinidazole_courses": (marked("Fexinidazole"), "#35607a"),
    "nect_courses": (marked("NECT"), "#d9a75f"),
    "pentamidine_courses": (marked("Pentamidine"), "#a34f4f"),
}
TESTS = {
    "catt_tests": (marked("CATT tests"), "#35607a"),
    "rapid_tests": (marked("Rapid tests"), "#8fb3a5"),
    "confirmations": (marked("Confirmations"), "#a34f4f"),
}
STATUSES = {
    "min-cost": marked("Minimum cost"),
    "dominated": marked("Dominated"),
    "weakly-dominated": marked("Weakly dominated"),
}
SUPPORT = {
    "weak": marked("weak"),
    "substantial": marked("substantial"),
    "strong": marked("strong"),
    "very strong": marked("very strong"),
    "decisive": marked("decisive"),
}


def objective_name(t: Translator, objective: Objective) -> str:
    if objective.certainty is not None:
        sure = t.percent(objective.certainty)
        return t("End transmission by {year}, {sure} sure", year=objective.year, sure=sure)
    if objective.wtp:
        return t("Best value at {amount} per DALY", amount=t.money(objective.wtp))
    return t("Status quo") if objective.wtp is None else t("Minimum cost")


def budget_name(t: Translator, terms: Terms) -> str:
    money = t.money(terms.limits[terms.money])
    money = money if terms.money == "total" else t("{money} a year", money=money)
    return t("The best plan for {money}", money=money)


def prices(t: Translator, year: int) -> str:
    """The year and currency of amounts."""
    if t.currency == DOLLARS:
        return t("{year} US dollars", year=year)
    values = {"name": t.currency.name, "rate": t.number(t.currency.per_dollar, 6)}
    return t("{year} prices, at {rate} {name} to the US dollar", year=year, **values)


def basis(t: Translator, period: str, price_year: int, discounted: bool) -> str:
    """A sentence that says how money and DALYs were added up."""
    values = {"period": period, "prices": prices(t, price_year)}
    if discounted:
        return t("{period}, discounted, in {prices}.", **values)
    return t("{period}, not discounted, in {prices}.", **values)


def area_name(t: Translator, area: str) -> str:
    return t("All zones") if area == EVERYWHERE else area


def strategy_name(t: Translator, strategy: str) -> str:
    if strategy in STRATEGIES:
        return t(STRATEGIES[strategy][0])
    if (mix := mix_named(strategy)) is None:
        return strategy
    parts = [marked("Restart clinics") * mix.restart, SCREENING.get(mix.screening or "")]
    parts += [_CLINICS.get(mix.clinics), _CONTROL.get((mix.control, mix.later))]
    name = " + ".join(t(part) for part in parts if part).capitalize()
    if mix.quiet_years:
        return t(
            "{strategy}, until {years} years without a case", strategy=name, years=mix.quiet_years
        )
    return name


def strategy_colour(strategy: str) -> str:
    """Any other mix has that of the standard strategy which is most like it."""
    if strategy in STRATEGIES:
        return STRATEGIES[strategy][1]
    if (mix := mix_named(strategy)) is None:
        return _OWN_COLOURS[crc32(strategy.encode()) % len(_OWN_COLOURS)]
    level = "intensified" if mix.screening == "intensified" else "mean"
    if mix.quiet_years:
        return _LONGER_COLOURS[level][mix.control == "full"]
    return STRATEGIES[Mix(level, mix.control).name][1]


def parameter_name(t: Translator, parameter: str) -> str:
    if parameter in PARAMETERS:
        return t(PARAMETERS[parameter])
    return t("People screened in {year}", year=parameter.rpartition("_")[2])


def year_name(t: Translator, year: float, last_year: int) -> str:
    """Of an elimination, which may come after the projection ends."""
    if not math.isfinite(year):
        return UNKNOWN
    return t("after {year}", year=last_year) if year > last_year else str(int(year))


def in_usual_order(strategies: Iterable[str]) -> list[str]:
    """Each once: the standard ones as the legend has them, and then the user's."""
    given = dict.fromkeys(strategies)
    return [name for name in STRATEGIES | given if name in given]
