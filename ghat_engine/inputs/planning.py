"""The figures about a place's programme that planning needs."""

import math
import re
from itertools import pairwise
from typing import Annotated

from pydantic import Field, field_validator

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.forms import Form, People, Share, Time, Year
from ghat_engine.model.timeline import MOST_ARRIVALS

USUAL_REDUCTION = 0.8  # Of tsetse in a year, where targets stand (Antillon et al., A.4.1).
PAST_CONTROL = ("vc_start", "vc_regular_from", "vc_case_coverage", "vc_reduction", "vc_f_max")
BREAKS_IN_CONTROL = ("vc_end", "vc_pauses")
NO_ACTIVITY = "no-activity"
Kilometres = Annotated[float, Field(ge=0, le=100_000)]
Period = tuple[float, float]  # From the first time until just before the second.

_TIME = r"(\d{4}(?:\.\d+|,\d{1,3}(?!\d))?)"
_PERIOD = re.compile(rf"{_TIME}\s*[-–]\s*{_TIME}(?:[\s,;]+|$)")


def _periods(text: str) -> list[Period]:
    pairs = _PERIOD.findall(text)
    return sorted((float(a.replace(",", ".")), float(b.replace(",", "."))) for a, b in pairs)


class Planning(Form):
    """Figures about a place's programme. Any of them may be unknown."""

    screened_mean: People | None = None
    screened_intensified: People | None = None
    clinics: Annotated[int, Field(ge=0, le=10_000)] | None = None
    # Passive tests per clinic per 10,000 people a year: the mean and shape of a gamma distribution.
    passive_tests_mean: Annotated[float, Field(ge=0, le=10_000)] | None = None
    passive_tests_shape: Annotated[float, Field(gt=0, le=1e6)] | None = None
    # Future vector control: river bank to treat, and the share of cases that it covers.
    vc_targeted_km: Kilometres | None = None
    vc_full_km: Kilometres | None = None
    # Or the area to treat, by which that level is then costed.
    vc_targeted_km2: Kilometres | None = None
    vc_full_km2: Kilometres | None = None
    vc_targeted_coverage: Share | None = None
    vc_full_coverage: Share | None = None
    # Past vector control. `vc_f_max` is a measured efficacy, used in place of reduction × coverage.
    vc_start: Time | None = None
    vc_regular_from: Time | None = None  # If the schedule moved after the first deployment.
    vc_end: Time | None = None  # From which no target is deployed.
    vc_pauses: str | None = None  # As "2020.25-2021; 2023-2024.5". It restarts as each one ends.
    vc_case_coverage: Share | None = None
    vc_reduction: Annotated[float, Field(ge=0, le=0.99)] | None = None
    vc_f_max: Share | None = None
    status_quo: Annotated[str, Field(max_length=60)] | None = None
    perfect_specificity_from: Year | None = None
    # Infected people who arrive in the year after the data, in place of the fitted number.
    importation: Annotated[float, Field(ge=0, le=MOST_ARRIVALS)] | None = None

    @field_validator("vc_pauses", mode="before")
    @classmethod
    def _are_periods(cls, given: object) -> str | None:
        """From text, or from pairs of times."""
        if isinstance(given, list | tuple):
            pairs = (each if isinstance(each, list | tuple) else [each] for each in given)
            given = "; ".join("-".join(map(str, pair)) for pair in pairs)
        if given is None or not (text := str(given).strip()):
            return None
        times = [time for period in _periods(text) for time in period]
        if _PERIOD.sub("", text) or not all(1950 <= time <= 2100 for time in times):
            raise InputError(Message("Expected periods, as in 2020.25-2021; 2023-2024.5."))
        if any(earlier >= later for earlier, later in pairwise(times)):
            raise InputError(Message("Each pause must end after it begins, and before the next."))
        return "; ".join(f"{first:.10g}-{last:.10g}" for first, last in _periods(text))

    @property
    def pauses(self) -> list[Period]:
        return _periods(self.vc_pauses or "")

    @property
    def control_spells(self) -> list[Period]:
        """The periods in which targets are deployed."""
        if self.vc_start is None:
            return []
        start, end = self.vc_start, self.vc_end or math.inf
        times = [start, *(time for pause in self.pauses for time in pause), end]
        pairs = zip(times[::2], times[1::2], strict=True)
        spells = ((max(first, start), min(stop, end)) for first, stop in pairs)
        return [(first, stop) for first, stop in spells if first < stop]

    def control_is_off(self, time: float) -> bool:
        """Whether it has begun, and has ended or is paused."""
        running = any(first <= time < stop for first, stop in self.control_spells)
        return (self.vc_start or math.inf) <= time and not running

    def control_since(self, time: float) -> float | None:
        """The start of the unbroken control that targets deployed at this time would follow on."""
        if self.vc_start is None or time < self.vc_start:
            return self.vc_start
        return next((first for first, stop in self.control_spells if first <= time <= stop), None)

    def control_changes_after(self, time: float) -> bool:
        return max([self.vc_end or 0, *(end for _, end in self.pauses)]) > time

    def breaks_before(self, time: float) -> list[Period]:
        """The pauses and the end, as far as they lie before this time."""
        breaks = [*self.pauses, (self.vc_end or time, time)]
        return [(first, min(stop, float(time))) for first, stop in breaks if first < time]

    def check_control(self) -> None:
        """Of all a place's figures together, since they may come from different sources."""
        if self.vc_end is None and not self.pauses:
            return
        if self.vc_start is None:
            raise InputError(Message('Vector control cannot end or pause without a "vc_start".'))
        times = [time for pause in self.pauses for time in pause]
        times = [self.vc_start, *times, self.vc_end or math.inf]
        if any(earlier >= later for earlier, later in pairwise(times)):
            raise InputError(
                Message(
                    "Vector control began in {start:g}. Its pauses must come after that, and its "
                    "end after them. If it restarted, clear its end and give a pause.",
                    start=self.vc_start,
                )
            )

    @property
    def usual_reduction(self) -> float:
        return USUAL_REDUCTION if self.vc_reduction is None else self.vc_reduction

    @property
    def past_coverage(self) -> float | None:
        """The share of cases that past targets covered, if there were any."""
        whole = 1.0 if self.vc_start else None
        return whole if self.vc_case_coverage is None else self.vc_case_coverage

    def over(self, other: "Planning") -> "Planning":
        """These figures, with their blanks filled from `other`."""
        return other.model_copy(update=self.given()) if self.model_fields_set else other
