"""What `study.json` holds: a study's settings, places and own strategies."""

from typing import Annotated, Any

from pydantic import Field

from ghat_engine.inference.profile import Profile
from ghat_engine.inputs.forms import Form
from ghat_engine.inputs.place import Place, ResultKey
from ghat_engine.planning.strategy import Strategy

FORMAT = 1
MOST_RUNS = 200_000
Runs = Annotated[int, Field(ge=1, le=MOST_RUNS)]


class Settings(Form):
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    # When strategies start. By default 2024, as published, or the year after the data if later.
    analysis_year: Annotated[int, Field(ge=1990, le=2050)] | None = None
    draws: Annotated[int, Field(ge=10, le=4000)] = 2000  # Kept from each posterior.
    runs: Runs = 20_000
    kept_runs: Runs = 1000  # Stored one by one, for the intervals of totals over places.
    conditioned: bool = False  # Whether stochastic histories must agree with the reported cases.


class Contents(Form):
    format: int = FORMAT
    settings: Settings = Settings()
    profiles: dict[str, Profile] = Field(default_factory=dict)  # As they were when imported.
    places: tuple[Place, ...] = ()
    strategies: tuple[Strategy, ...] = ()  # Compared in every place, beside the standard ones.
    costs: dict[str, Any] = Field(default_factory=dict)  # Changes to the published ones.
    layers: dict[str, ResultKey] = Field(default_factory=dict)  # Stored boundaries, by kind.

    def to_json(self) -> bytes:
        # A profile's groups change only what they state, so what was not stated stays out.
        # Settings are written in full, so that a later default cannot move them.
        settings = Settings.model_validate(self.settings.model_dump())
        stated = self.model_copy(update={"format": FORMAT, "settings": settings})
        return stated.model_dump_json(exclude_unset=True).encode()
