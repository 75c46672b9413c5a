"""The standard strategies and a budget's options, as mixes of a few parts. Each has a name."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from ghat_engine.inputs.planning import NO_ACTIVITY

SCREENING = {
    "none": "no-as",
    "follow-up": "follow-up-as",
    "reactive": "reactive-as",
    "half": "half-as",
    "mean": "mean-as",
    "intensified": "int-as",
}
CLINICS = {1.0: "", 0.5: "fewer-ps", 1.5: "more-ps"}  # Times today's number, rounded up.
CONTROL = ("targeted", "full")
YEARS_LATER = 3
_NAME = re.compile(
    rf"(restart-ps\+)?(?:({'|'.join(SCREENING.values())})\+)?(?:(fewer-ps|more-ps)\+)?"
    r"(?:(later-)?(targeted|full)-vc\+(?:keep-([1-9]\d?)y\+)?)?"
)


class Mix(NamedTuple):
    screening: str | None = None  # A level.
    control: str | None = None  # Likewise, of tsetse.
    restart: bool = False  # Whether clinics that have closed test again.
    clinics: float = 1.0
    later: bool = False  # Whether targets begin `YEARS_LATER`.
    quiet_years: int | None = None  # Without a case, after which they stop, if not as usual.

    @property
    def name(self) -> str:
        parts = (
            "restart-ps" * self.restart,
            self.screening and SCREENING[self.screening],
            CLINICS[self.clinics],
            self.control and f"{'later-' * self.later}{self.control}-vc",
            self.quiet_years and f"keep-{self.quiet_years}y",
        )
        return "+".join(map(str, filter(None, parts))) or NO_ACTIVITY

    def sections(self, year: int | None = None) -> dict[str, Any]:
        """Of a `Strategy` that starts in this year, but for its clinics."""
        targets = {"level": self.control, "quiet_years": self.quiet_years}
        targets |= {"start": year + YEARS_LATER} if self.later and year else {}
        return {
            "name": self.name,
            "screening": self.screening and {"level": self.screening},
            "vector_control": self.control and targets,
        }


@lru_cache(maxsize=1024)
def mix_named(name: str) -> Mix | None:
    """None, for a name of the user's own."""
    if not (found := _NAME.fullmatch(f"{name}+")):
        return Mix() if name == NO_ACTIVITY else None
    restart, screening, clinics, later, control, years = found.groups("")
    level = next((level for level, part in SCREENING.items() if part == screening), None)
    times = next(times for times, part in CLINICS.items() if part == clinics)
    mix = Mix(level, control or None, bool(restart), times, bool(later), int(years or 0) or None)
    return mix if mix.restart or mix.screening else None
