"""An address, read as a request for a page. The address holds the whole view."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

import pandas as pd

from app import labels
from app.context import context
from app.language import LANGUAGES, Currency, Translator, translator_for
from ghat_engine.economics.objectives import Objective, standard_objectives
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.tables.cells import readings
from ghat_engine.study.store.recipes import is_conditioned
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.catalogue import result_table
from ghat_engine.study.tables.criteria import (
    EVERYWHERE,
    Criteria,
    horizons_of,
    objective_in,
    usual_horizon,
)
from ghat_engine.study.tables.versions import made_earlier

# What the reader has chosen on one page still holds on the next.
_CARRIED = (
    "study",
    "lang",
    "place",
    "area",
    "objective",
    "wtp",
    "by",
    "sure",
    "horizon",
    "discount",
    "runs",
    "version",
)
_USUAL_OBJECTIVE = "wtp-500"
_DEFAULTS = {
    "lang": "en",
    "objective": _USUAL_OBJECTIVE,
    "discount": "yes",
    "runs": "free",
}

NO_PLACES = Message("This study has no places yet. Import case data on the Data page.")


@lru_cache(maxsize=4096)
def _field(name: str, value: str) -> str:
    return urlencode({name: value})


class Export(NamedTuple):
    title: str
    table: pd.DataFrame  # On a page for the screen, which has no use for it, it may be columns.


@dataclass
class View:
    path: str
    params: dict[str, str]
    # Filled while a page is built: each control's value, and the table behind each block.
    shown: dict[str, Any] = field(default_factory=dict)
    exports: dict[str, Export] = field(default_factory=dict)
    faults: dict[str, Message] = field(default_factory=dict)  # Of typed values, by parameter.
    sites: list[Site] = field(default_factory=list)  # Those that the page is about.
    unconverged: list[str] = field(default_factory=list)  # The places that it warns of.
    # For a page about something else: whether its data are simulated, and its source line.
    provenance: tuple[bool, str] | None = None
    # For a page of an analysis: whether an earlier version made it, and the action that redoes it.
    analysis_is_earlier: bool | None = None
    rerun: str = "run"
    of_fits: bool = True  # Whether it shows the study's own fits, and not other models'.
    always_conditioned: bool = False  # Whether the page's analysis is, whatever the study says.
    year_cautions: list[Message] = field(default_factory=list)  # Those that the page shows.
    asked: dict[str, Any] = field(default_factory=dict)  # Options of the analyses shown, by name.
    on_screen: bool = False
    _once: dict[tuple[str, int], tuple[object, Any]] = field(default_factory=dict, repr=False)

    @classmethod
    def at(cls, path: str | None, query: str | None) -> "View":
        """Defaults are dropped, so that one view has one address and one entry in the cache."""
        given = parse_qsl((query or "").lstrip("?"), keep_blank_values=True)
        path, base = path or "/", context().base_path
        if f"{path}/".startswith(f"{base}/"):
            path = path.removeprefix(base) or "/"
        return cls(path, {name: value for name, value in given if _DEFAULTS.get(name) != value})

    @cached_property
    def t(self) -> Translator:
        language = self.choice("lang", LANGUAGES)
        try:
            settings = self._stored.settings
        except InputError:  # The page that says what is wrong with the study needs words too.
            return translator_for(language)
        currency = Currency(settings.currency, settings.exchange_rate)
        return translator_for(language, settings.country, currency)

    @cached_property
    def studies(self) -> list[str]:
        return context().studies()

    @cached_property
    def study_name(self) -> str:
        return self.params.get("study") or next(iter(self.studies), "")

    @cached_property
    def _stored(self) -> Study:
        return context().study(self.study_name)

    @cached_property
    def study(self) -> Study:
        if not self.study_name:
            raise InputError(Message("There is no study yet. Import your data to make one."))
        study = self._stored.conditioned(self.conditioned)
        return study.as_it_was(self.looks_back)

    @property
    def as_run(self) -> Study:
        return self.study.conditioned(self.always_conditioned)

    @property
    def looks_back(self) -> bool:
        return self.params.get("version") == "earlier"

    @property
    def shows_earlier(self) -> bool:
        """Whether an earlier version of ghat made any of the page's results."""
        if self.analysis_is_earlier is not None:
            return self.analysis_is_earlier
        return bool(self.sites and made_earlier(self.study, self.sites))

    @property
    def conditioned(self) -> bool:
        return self.params.get("runs") == "conditioned"

    def once(self, label: str, of: object, make: Callable[[], Any]) -> Any:
        """For what several blocks of a page work out from one and the same object."""
        if (label, id(of)) not in self._once:
            self._once[label, id(of)] = of, make()  # Held, so that no other can take its id.
        return self._once[label, id(of)][1]

    def choice(self, name: str, options: Collection[str], default: str | None = None) -> str:
        """The address's value if it is among the options, or else the default or the first."""
        value = self.params.get(name, default)
        return value if value is not None and value in options else default or next(iter(options))

    def number(self, name: str, low: float, high: float, whole: bool = False) -> float | None:
        """A typed value. None if it is blank, or is wrong, which is then noted for its field."""
        text = self.params.get(name, "").strip().removesuffix("%").strip()
        found = readings(text[:40])
        value = found.get(self.t.separators[0], next(iter(found.values()), None))
        if value is not None and low <= value <= high and not (whole and value % 1):
            return value
        if text:
            years = 1900 <= low <= 2100
            ends = {
                k: f"{v:g}" if years else self.t.number(v, 9)
                for k, v in (("low", low), ("high", high))
            }
            self.faults[name] = (
                Message("Expected a whole number from {low} to {high}.", **ends)
                if whole
                else Message("Expected a number from {low} to {high}.", **ends)
            )
        return None

    @property
    def goal_year(self) -> int:
        return self.study.settings.goal_year

    @property
    def last_year(self) -> int:
        return self.study.settings.last_year

    def year_name(self, year: float) -> str:
        return labels.year_name(self.t, year, self.last_year)

    @cached_property
    def objectives(self) -> list[str]:
        """Those on offer. An address from before the goal year moved keeps its own."""
        standard = standard_objectives(self.goal_year, self.last_year)
        dated = {f"eot-{year}" for year in range(2000, self.last_year + 1)}
        goals = sorted({*standard, self.params.get("objective", "")} & dated)
        return [*(name for name in standard if name not in dated), "wtp", *goals, "eot"]

    @cached_property
    def objective_kind(self) -> str:
        return self.choice("objective", self.objectives, _USUAL_OBJECTIVE)

    @cached_property
    def objective(self) -> Objective:
        name = self.objective_kind
        if name == "wtp":
            wtp = self.number("wtp", 0, 1e6, whole=True)
            name = _USUAL_OBJECTIVE if wtp is None else f"wtp-{wtp:.0f}"
        elif name == "eot":
            year, sure = (
                self.number("by", 2020, self.last_year, True),
                self.number("sure", 1, 100, True),
            )
            name = f"eot-{year or self.goal_year:.0f}-{sure or 90:.0f}"
        return objective_in(self.study, name)

    @cached_property
    def horizons(self) -> list[str]:
        return list(map(str, horizons_of(self.study)))

    @cached_property
    def criteria(self) -> Criteria:
        horizon = self.choice("horizon", self.horizons, str(usual_horizon(self.study)))
        discounted = self.choice("discount", ("yes", "no")) == "yes"
        return Criteria.check(
            {"horizon": horizon, "discounted": discounted, "objective": self.objective.name}
        )

    def table(self, name: str, area: str | None = None, **changes: object) -> pd.DataFrame:
        """A result table of the page's places, under the reader's criteria."""
        criteria = self.criteria.model_copy(update=changes)
        return result_table(self.study, name, self.sites, criteria, area)

    @cached_property
    def areas(self) -> list[str]:
        return list(self._by_area)

    @property
    def _by_area(self) -> dict[str, list[Site]]:
        def group() -> dict[str, list[Site]]:
            sites = self.study.select()
            names = sorted({site.place.coordination for site in sites} - {"", EVERYWHERE})
            own = {name: [x for x in sites if x.place.coordination == name] for name in names}
            return {EVERYWHERE: sites} | own

        return self.study.remember("by area", group)

    def show_area(self) -> str:
        """Make the page be about the coordination in the address, or about every place."""
        area = self.choice("area", self.areas)
        self.sites = list(self._by_area[area])
        if not self.sites:
            raise InputError(NO_PLACES)
        return area

    def show_place(self) -> Site:
        """The same for the place in the address, or else the first that can be fitted."""
        sites = self.study.select(self.params.get("place") or None)
        if not sites:
            raise InputError(NO_PLACES)
        self.sites = [next((each for each in sites if not each.why_not_fitted("humans")), sites[0])]
        return self.sites[0]

    @cached_property
    def _base_path(self) -> str:
        return context().base_path

    def located(self, address: str) -> str:
        """One of the server's own addresses, as a browser must ask for it."""
        return self._base_path + address

    def link(self, path: str | None = None, **changes: object) -> str:
        """This view with changes, where None removes. Another page keeps the general choices."""
        params: Mapping[str, object] = self.params
        if path is not None:
            params = {name: params[name] for name in _CARRIED if name in params}
        params = {**({"study": self.study_name} if self.study_name else {}), **params, **changes}
        query = "&".join([_field(name, str(x)) for name, x in params.items() if x is not None])
        return self.located(path or self.path) + (f"?{query}" if query else "")

    @property
    def sources(self) -> list[str]:
        found = self.once("sources", self.sites, lambda: {x.place.source for x in self.sites})
        return [source for source in labels.SOURCES if source in found]

    @property
    def simulated(self) -> bool:
        return self.provenance[0] if self.provenance else "simulated" in self.sources

    @property
    def source_line(self) -> str:
        earlier = [self.t("Made by an earlier version of ghat.")] * self.shows_earlier
        if self.provenance:
            return " ".join([self.provenance[1], *earlier])
        lines = [self.t(labels.SOURCES[each], study=self.study_name) for each in self.sources]
        if self.of_fits and any(not site.place.release for site in self.sites):
            lines.append(self.t(labels.METHOD_LINES[self.study.settings.method]))
        as_run = self.as_run if self.of_fits and self.sites else None
        if (
            as_run
            and as_run.settings.conditioned
            and any(is_conditioned(as_run, x) for x in self.sites)
        ):
            lines.append(self.t("Stochastic runs are conditioned on the reported cases."))
        return " ".join(lines + earlier)
