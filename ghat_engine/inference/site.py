"""A place under its profile's rules: its population, and what its data say happened when."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import Any, Concatenate, Literal, ParamSpec, TypeVar

import numpy as np

from ghat_engine.errors import Message
from ghat_engine.files import digest
from ghat_engine.inference import importation
from ghat_engine.inference.past_screening import PastScreening
from ghat_engine.inference.profile import Rules
from ghat_engine.inputs.countries import who_series
from ghat_engine.inputs.endgame import Endgame
from ghat_engine.inputs.place import Place
from ghat_engine.inputs.planning import PAST_CONTROL, Planning
from ghat_engine.inputs.scenario import MOST_SCREENINGS
from ghat_engine.inputs.usual_figures import assumed_figures, is_complete, with_full_no_less
from ghat_engine.model.parameters import (
    ANIMAL_PARAMETERS,
    STOCHASTIC_VERSION,
    Array,
    Biology,
    make_biology,
)
from ghat_engine.model.timeline import CLOSED, EARLY, NEVER, PERFECT, USUAL, Calendar, Outside

T = TypeVar("T")
P = ParamSpec("P")
Variant = Literal["humans", "animals"]
VARIANTS: tuple[Variant, ...] = ("humans", "animals")
Method = Literal["stochastic", "published"]
LEAST_DATA_POINTS = {"humans": 10, "animals": 13}
_FEW_CASES = 10
# With active cases, a number screened is doubted if it is this small, or gives this prevalence.
_IMPLAUSIBLY_FEW, _IMPLAUSIBLE_PREVALENCE = 20, 0.1


def screened_name(year: int) -> str:
    """What an imputed number screened is called among the parameters."""
    return f"screened_{year}"


@dataclass(frozen=True)
class Site:
    place: Place
    rules: Rules
    method: Method = "published"  # Of fitting it.
    drift: bool = False  # Whether, under the stochastic method, transmission may change by itself.
    endgame: Endgame = Endgame()
    country: str | None = None  # Whose cases its arrivals follow.
    papers_rules: bool = False  # Whether its plans keep to those, whatever the method.

    @property
    def reacts(self) -> bool:
        """Whether it has a response, and the strategies and the status quo that go with one."""
        return self.method == "stochastic" and not self.papers_rules

    @cached_property
    def under_papers_rules(self) -> "Site":
        return replace(self, papers_rules=True)

    @cached_property
    def _worked_out(self) -> dict[object, Any]:
        return {}

    @cached_property
    def biology(self) -> Biology:
        measured = {"tsetse_birth_rate": self.place.traps.birth_rate} if self.place.traps else {}
        return make_biology(self.rules.fixed | measured)

    @cached_property
    def planning(self) -> Planning:
        place = self.place
        figures = place.from_rivers.over(place.published.over(self.rules.planning))
        if traps := place.traps:
            figures = Planning(vc_start=traps.deployments[0], vc_f_max=traps.f_max).over(figures)
        return place.edited.over(figures)

    @cached_property
    def assumed(self) -> Planning:
        """The figures that stand in for missing ones, wherever there can be anything to cost."""
        if is_complete(self.planning) or (not self.place.release and self.why_not_fitted("humans")):
            return Planning()
        return assumed_figures(self.planning, float(self.population(np.array([self.data_end]))[0]))

    @cached_property
    def figures(self) -> Planning:
        """The planning figures that strategies use."""
        return with_full_no_less(self.planning.over(self.assumed))

    @cached_property
    def _censuses(self) -> tuple[Array, Array, float, float]:
        """Their years and log populations, and the yearly change in that before and after them."""
        population = self.place.column("population")
        given = np.isfinite(population)
        given[0] |= not given.any()  # A place with none has an unknown one, and is not fitted.
        known, logs = np.array(self.place.years)[given], np.log(population[given])
        growth = np.log1p(self.rules.growth)
        trend = (logs[-1] - logs[0]) / (known[-1] - known[0]) if len(known) > 1 else growth
        return known, logs, trend, growth

    def population(self, years: Array) -> Array:
        """The file's own figures, joined geometrically, with the profile's growth after them.

        Before them it follows the file's own trend, so a constant population stays constant.
        """
        known, logs, trend, growth = self._censuses
        return np.exp(
            np.interp(years, known, logs)
            + trend * np.minimum(years - known[0], 0)
            + growth * np.maximum(years - known[-1], 0)
        )

    @cached_property
    def reference_population(self) -> float:
        if self.method == "stochastic":  # So that every reported case is a whole person of a run.
            return float(self.population(np.arange(self.first_year, self.data_end)).max())
        known, *_ = self._censuses
        year = self.rules.reference_year
        nearest = np.clip(year, known[0], known[-1]) if len(known) > 1 else year
        return float(self.population(np.array([nearest]))[0])

    def _first_year_with(self, *columns: str) -> int:
        years = np.array(self.place.data_years)
        found = years[(np.array([self.place.column(x, years) for x in columns]) > 0).any(axis=0)]
        return int(found[0] if len(found) else years[0])

    @cached_property
    def _began(self) -> int:
        """Years before anyone was screened or found are taken to have been out of reach."""
        return self._first_year_with("screened", "active", "passive")

    @cached_property
    def first_year(self) -> int:
        """When activities begin, and the place leaves its endemic equilibrium."""
        if self.place.release:
            return self.place.release.year
        return self._began - self.rules.lead_in_years * (self._began == self.place.data_years[0])

    @cached_property
    def data_end(self) -> int:
        """The year after the data."""
        return self.place.release.year if self.place.release else self.place.data_years.stop

    @cached_property
    def imputed_years(self) -> list[int]:
        """Years with active cases, but no believable number screened."""
        columns = (self.place.column(name).tolist() for name in ("active", "screened"))
        return [
            year
            for year, active, screened in zip(self.place.years, *columns, strict=True)
            if active > 0
            and not (screened > _IMPLAUSIBLY_FEW and active <= _IMPLAUSIBLE_PREVALENCE * screened)
        ]

    @cached_property
    def screening(self) -> PastScreening:
        return PastScreening(self.place, self.rules, self.imputed_years)

    def evidence(self, source: str, years: Array) -> Array:
        """The counts that test the model. No active case among nobody knows how many is no test."""
        untested = (self.screening.assumed(years) > 0) & (source == "active")
        return np.where(untested, np.nan, self.place.local(source, years))

    def expected_negatives(self, year: int) -> float:
        """The mean of an imputed year's geometric prior: nearby years' screening, weighted."""
        years, screened = np.array(self.place.years), self.place.column("screened")
        usable = np.isfinite(screened) & ~np.isin(years, self.imputed_years)
        if not (screened[usable] > 0).any():
            # The paper's prior would then insist that everyone screened was a case.
            return 0.1 * float(self.population(np.array([year]))[0])
        mean = np.average(screened[usable], weights=np.exp(-np.abs(years[usable] - year)))
        return max(float(mean), 1.0)

    @property
    def data_points(self) -> int:
        screened = (self.place.column("screened") > 0) | (self.place.local("active") > 0)
        return int(screened.sum() + (self.place.local("passive") > 0).sum())

    @cached_property
    def local_cases(self) -> float:
        return float(np.nansum([self.place.local(name) for name in ("active", "passive")]))

    @cached_property
    def is_thin(self) -> bool:
        """Whether it is fitted to so little that the priors decide most of the answer."""
        few = self.data_points < LEAST_DATA_POINTS["humans"] or self.local_cases < _FEW_CASES
        return self.method == "stochastic" and few and not self.why_not_fitted("humans")

    def why_not_fitted(self, variant: Variant) -> Message | None:
        return self._obstacles[variant]

    @cached_property
    def _obstacles(self) -> dict[Variant, Message | None]:
        return {variant: self._obstacle(variant) for variant in VARIANTS}

    def _obstacle(self, variant: Variant) -> Message | None:
        if self.place.release:
            return Message("Published posteriors come without their case data.")
        if "population" not in self.place.counts:
            return Message("It has no population. Import a table of populations.")
        counts = [self.place.column(name) for name in ("active", "passive")]
        if self.method == "stochastic" and np.isnan(counts).all():
            return Message("No year says how many cases it had. Give 0 where there were none.")
        any_will_do = (self.method, variant) == ("stochastic", "humans")
        if self.data_points < LEAST_DATA_POINTS[variant] and not any_will_do:
            return Message(
                "Too few data points: {count} of the {least} needed (years screened, plus years "
                "with passive cases).",
                count=self.data_points,
                least=LEAST_DATA_POINTS[variant],
            )
        people = self.population(np.array(self.place.years))
        if (self.place.column("screened") > MOST_SCREENINGS * people).any() or (
            self.place.column("passive") > people
        ).any():
            return Message("Its population is too small for its counts. Correct the population.")
        given = {*self.rules.priors, *self.rules.fixed}
        if variant == "animals" and not given.issuperset(ANIMAL_PARAMETERS):
            return Message("The profile has no priors for animals.")
        return None

    def data_year_of(self, years: Array) -> Array:
        """The year whose screening each year has: its own, or the first for the lead-in."""
        return np.maximum(years, self.place.data_years[0])

    def calendar(self, years: Array) -> Calendar:
        """What the data say of these years. Imputed years hold only their cases so far."""
        source = self.data_year_of(years)
        screened = np.where(
            np.isin(source, self.imputed_years),
            self.place.column("active", source),
            np.nan_to_num(self.place.column("screened", source)) + self.screening.assumed(source),
        )
        specificity = np.select(
            [
                years >= (self.planning.perfect_specificity_from or NEVER),
                years <= (self.rules.early_specificity_until or 0),
            ],
            [PERFECT, EARLY],
            USUAL,
        )
        return Calendar(
            int(years[0]),
            self.reference_population,
            self.population(years) / self.reference_population,
            screened[np.newaxis].copy(),
            self.screening.passive(years).astype(np.float64),
            np.zeros(len(years)),
            specificity.astype(np.int64),
            outside=self._outside(years),
        )

    def _outside(self, years: Array) -> Array:
        if self.method == "published":
            return CLOSED
        fall, stated = self.endgame.importation_fall, self.planning.importation
        return importation.outside(self.country, self.data_end, fall, stated, years)

    @cached_property
    def past_arrivals(self) -> Array:
        """In each year of data, over those in the last."""
        return Outside(*self._outside(np.array(self.place.data_years))).per_importation

    def has_strays(self, years: Array) -> Array:
        """Whether each year's counts may hold imported cases that the file does not mark."""
        return np.isnan(self.place.column("imported", years))

    @cached_property
    def _stated_rules(self) -> dict[str, Any]:
        return self.rules.model_dump(mode="json", exclude={"planning"}, exclude_none=True)

    @cached_property
    def rules_digest(self) -> str:
        return digest([self._stated_rules, self.place.counts.get("population")])

    @cached_property
    def surveillance(self) -> dict[str, Any]:
        """What a fit takes from the place itself. Editing anything else does not refit it."""
        last_year, planning = self.place.data_years[-1], self.planning
        past = planning.given() if (planning.vc_start or NEVER) < last_year + 1 else {}
        control = {key: past[key] for key in PAST_CONTROL if key in past}
        if breaks := planning.breaks_before(last_year + 1) if past else []:
            control["breaks"] = breaks
        return {
            "place": self.place.model_dump(mode="json", include={"name", "years", "counts"}),
            "vector_control": control,
            "perfect_from": min(planning.perfect_specificity_from or NEVER, last_year + 1),
        } | ({"traps": self.place.traps.given()} if self.place.traps else {})

    def fit_inputs(self) -> dict[str, Any]:
        """Everything that a fit depends on."""
        unknown = self.screening.unknown.items()
        inferred: dict[str, object] = {
            "assumed_screening": [(y, n) for y, n in unknown if n and y >= self.first_year],
            "clinics_reopened_in": self.screening.clinics_reopened_in,
            "screened_before_first_case": self._first_year_with("active", "passive") > self._began,
        }
        if self.method == "stochastic":
            inferred |= {"method": self.method, "drift": self.drift, "model": STOCHASTIC_VERSION}
            inferred["national_cases"] = self.country and [*who_series(self.country).items()]
        reached = {name: value for name, value in inferred.items() if value}
        return self.surveillance | {"rules": self._stated_rules} | reached


def once_for_each(make: Callable[Concatenate[Site, P], T]) -> Callable[Concatenate[Site, P], T]:
    """Kept on the site, as its cached properties are. Callers must not change what they get."""

    @wraps(make)
    def kept(site: Site, *args: P.args, **named: P.kwargs) -> T:
        if (key := (make, *args, *named.items())) not in site._worked_out:
            site._worked_out[key] = make(site, *args, **named)
        return site._worked_out[key]

    return kept
