"""The interruptions to compare with the status quo (Huang et al. 2023)."""

from ghat_engine.inputs.forms import Form, Share
from ghat_engine.planning.strategy import Interruption

UNINTERRUPTED = "none"
_APRIL_2020 = 2020.25
_ENDS = {"9-months": 2021.0, "21-months": 2022.0}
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

    @property
    def windows(self) -> dict[str, Interruption]:
        if self.own:
            return {"own": self.own}
        return {
            f"{lost}-{length}": Interruption(
                start=_APRIL_2020, end=end, passive=self.reduced * passive, vector_control=targets
            )
            for length, end in _ENDS.items()
            for lost, (passive, targets) in _LOSSES.items()
        }
