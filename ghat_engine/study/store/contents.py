"""What `study.json` holds: a study's settings, places and own strategies."""

from typing import Any

from pydantic import Field

from ghat_engine.inference.profile import Profile
from ghat_engine.inputs.forms import Form
from ghat_engine.inputs.place import Place, ResultKey
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.store.settings import Settings

FORMAT = 1


class Contents(Form):
    format: int = FORMAT
    settings: Settings = Settings()
    profiles: dict[str, Profile] = Field(default_factory=dict)  # As they were when imported.
    places: tuple[Place, ...] = ()
    strategies: tuple[Strategy, ...] = ()  # Compared in every place, beside the standard ones.
    costs: dict[str, Any] = Field(default_factory=dict)  # Changes to the published ones.
    layers: dict[str, ResultKey] = Field(default_factory=dict)  # Stored boundaries, by kind.
    plans: dict[str, ResultKey] = Field(default_factory=dict)  # Adopted ones, the latest last.

    def to_json(self) -> bytes:
        # A profile's groups change only what they state, so what was not stated stays out.
        # Settings are written in full, so that a later default cannot move them.
        settings = Settings.model_validate(self.settings.model_dump())
        stated = self.model_copy(update={"format": FORMAT, "settings": settings})
        return stated.model_dump_json(exclude_unset=True).encode()
