"""The interruptions to compare with the status quo (Huang et al. 2023)."""

from typing import Self

from pydantic import model_validator

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.forms import Form, Share
from ghat_engine.planning.strategy import LATEST_YEAR, Interruption

UNINTERRUPTED, NEVER_RESTARTS = "none", "vc-never-restarts"
PUBLISHED_YEAR = 2020
_APRIL = 0.25
_ENDS = {"9-months": 1.0, "21-months": 2.0}  # In years from the January before.
# Whether passive screening is reduced too, and whether vector control stops too.
_LOSSES = {
    "no-as": (False, False),
    "no-as-reduced-ps": (True, False),
    "no-as-reduced-ps-no-vc": (True, True),
}


class Interruptions(Form):
    """The six presets, or else one window of the user's own."""

    own: Interruption | None = None
    # The paper does not size "reduced". At 1, detection falls to its rates before any activity.
    reduced: Share = 1.0
    stochastic: bool = False
    from_planning_year: bool = False  # Whether the presets begin in its April, and not in 2020's.
    # Whether to add the worst of them once more, with vector control lost for good (Fig F).
    never_restart: bool = False

    @model_validator(mode="after")
    def _has_one_start(self) -> Self:
        if self.own and self.from_planning_year:
            raise InputError(
                Message(
                    "Give a window of your own, or the presets from the planning year: not both."
                )
            )
        return self

    def are_published(self, planning_year: int) -> bool:
        return not self.own and (not self.from_planning_year or planning_year == PUBLISHED_YEAR)

    def windows(self, planning_year: int) -> dict[str, Interruption]:
        if self.own:
            return {"own": self.own}
        year = planning_year if self.from_planning_year else PUBLISHED_YEAR
        return {
            f"{lost}-{length}": Interruption.check(
                {
                    "start": year + _APRIL,
                    "end": year + end,
                    "passive": self.reduced * passive,
                    "vector_control": targets,
                }
            )
            for length, end in _ENDS.items()
            for lost, (passive, targets) in _LOSSES.items()
        }

    def first_year(self, planning_year: int) -> int:
        return int(min(each.start for each in self.windows(planning_year).values()))

    def compared(self, planning_year: int) -> dict[str, tuple[Interruption, ...]]:
        """What each row of the results loses, beginning with the status quo."""
        windows = self.windows(planning_year)
        found: dict[str, tuple[Interruption, ...]] = {UNINTERRUPTED: ()}
        found |= {name: (window,) for name, window in windows.items()}
        if self.never_restart:
            *_, worst = windows.values()
            lost = {"screening": False, "passive": 0.0, "vector_control": True}
            found[NEVER_RESTARTS] = (
                worst,
                worst.model_copy(update=lost | {"end": LATEST_YEAR + 1.0}),
            )
        return found
