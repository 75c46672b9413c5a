"""What `study.json` holds: a study's settings, places and own strategies."""

import json
from typing import Any

from pydantic import Field, TypeAdapter

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.profile import Profile, Rules
from ghat_engine.inference.site import Site
from ghat_engine.inputs.endgame import Endgame
from ghat_engine.inputs.forms import Form
from ghat_engine.inputs.place import Place, ResultKey
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.store import format_1
from ghat_engine.study.store.settings import Settings

FORMAT = 3
LAST_CHANGE = "last_change"  # Stored beside the contents: where their history starts.
_CHANGE_KEY: TypeAdapter[str | None] = TypeAdapter(ResultKey | None)


class Contents(Form):
    format: int = FORMAT
    settings: Settings = Settings()
    profiles: dict[str, Profile] = Field(default_factory=dict)  # As they were when imported.
    places: tuple[Place, ...] = ()
    strategies: tuple[Strategy, ...] = ()  # Compared in every place, beside the standard ones.
    costs: dict[str, Any] = Field(default_factory=dict)  # Changes to the published ones.
    layers: dict[str, ResultKey] = Field(default_factory=dict)  # Stored boundaries, by kind.
    plans: dict[str, ResultKey] = Field(default_factory=dict)  # Adopted ones, the latest last.
    assumptions: Rules = Rules()  # The user's changes to every place's profile.
    endgame: Endgame = Endgame()
    # What the user said of case files' headers: the column that each is, or "" for none.
    headers: dict[str, str] = Field(default_factory=dict)

    @property
    def may_be_in_drc(self) -> bool:
        return self.settings.country in (None, "COD")

    def matches_zones(self, profile: Profile) -> bool:
        """Whether places with this profile are looked up among the known DRC zones."""
        return profile.drc_zones and self.may_be_in_drc

    def rules_over(self, place: Place) -> list[Rules]:
        """Its profile, the groups that reach it, and the user's changes. Later ones win."""
        profile = self.profiles[place.profile]
        abroad = profile.drc_zones and not self.may_be_in_drc
        # There it is no namesake of a zone that the profile names.
        known_as = place.model_copy(update={"name": "", "aliases": ()}) if abroad else place
        return [profile, *(x for x in profile.groups if x.includes(known_as)), self.assumptions]

    def site_of(self, place: Place, merged: dict[object, Rules] | None = None) -> Site:
        """An imported posterior was made by the published method, whatever the study's is.

        Calls may share `merged`, since most places have the same rules as others.
        """
        layers, merged = self.rules_over(place), {} if merged is None else merged
        if (rules := merged.get(key := tuple(map(id, layers)))) is None:
            rules = merged[key] = Rules.merged(layers)
        if place.release or self.settings.method == "published":
            return Site(place, rules, endgame=self.endgame)
        country = self.settings.country or ("COD" if place.zone else None)
        return Site(place, rules, "stochastic", self.settings.drift, self.endgame, country)

    def to_json(self, last_change: str | None = None) -> bytes:
        # A profile's groups change only what they state, so what was not stated stays out.
        # Settings are written in full, so that a later default cannot move them.
        settings = Settings.model_validate(self.settings.model_dump())
        stated = self.model_copy(update={"format": FORMAT, "settings": settings})
        values = stated.model_dump(mode="json", exclude_unset=True)
        values |= {LAST_CHANGE: last_change} if last_change else {}
        return json.dumps(values, ensure_ascii=False, separators=(",", ":")).encode()


def read_contents(text: bytes, where: object) -> Contents:
    """In any format up to this one. Later ones only added fields, which may be left out."""
    try:
        values = json.loads(text)
        version = int(values["format"])
        if version == 1:  # It left out the settings that had their defaults.
            values["settings"] = format_1.SETTINGS | values.get("settings", {})
        if version <= FORMAT:
            _CHANGE_KEY.validate_python(values.pop(LAST_CHANGE, None))
            contents = Contents.model_validate(values)
            if {place.profile for place in contents.places} <= set(contents.profiles):
                return contents
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        version = FORMAT
    if version > FORMAT:
        problem = Message(
            "This study is in format {found}, and this version of ghat reads up to {known}. "
            "Upgrade ghat. The study was left as it is.",
            found=version,
            known=FORMAT,
        )
    else:
        problem = Message(
            "This study is damaged, and was left as it is. Restore the file from a copy, or "
            "import the data under another name."
        )
    raise InputError(problem.at(where))
