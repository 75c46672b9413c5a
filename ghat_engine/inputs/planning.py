"""The figures about a place's programme that planning needs."""

from typing import Annotated

from pydantic import Field

from ghat_engine.inputs.forms import Form, People, Share, Time, Year

USUAL_REDUCTION = 0.8  # Of tsetse in a year, where targets stand (Antillon et al., A.4.1).
PAST_CONTROL = ("vc_start", "vc_regular_from", "vc_case_coverage", "vc_reduction", "vc_f_max")
Kilometres = Annotated[float, Field(ge=0, le=100_000)]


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
    vc_targeted_coverage: Share | None = None
    vc_full_coverage: Share | None = None
    # Past vector control. `vc_f_max` is a measured efficacy, used in place of reduction × coverage.
    vc_start: Time | None = None
    vc_regular_from: Time | None = None  # If the schedule moved after the first deployment.
    vc_case_coverage: Share | None = None
    vc_reduction: Annotated[float, Field(ge=0, le=0.99)] | None = None
    vc_f_max: Share | None = None
    status_quo: Annotated[str, Field(max_length=60)] | None = None
    perfect_specificity_from: Year | None = None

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
        return other.model_copy(update=self.given())
