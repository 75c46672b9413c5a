"""The published strategies (Antillon et al., A.8.2), and those of them that a place can have."""

from functools import cache
from typing import Any

from ghat_engine.inference.site import Site, once_for_each
from ghat_engine.inputs.planning import NO_ACTIVITY
from ghat_engine.planning.levels import empty_levels
from ghat_engine.planning.strategy import Strategy, VectorControl

STATUS_QUO = "status-quo"  # Stands for a different strategy in each place.
_PARTS: dict[str, dict[str, Any]] = {
    NO_ACTIVITY: {},
    "mean-as": {"screening": {"level": "mean"}},
    "int-as": {"screening": {"level": "intensified"}},
    "restart-ps": {"passive": {"level": 1}},
    "targeted-vc": {"vector_control": {"level": "targeted"}},
    "full-vc": {"vector_control": {"level": "full"}},
}
_CONTROL = ("", "+targeted-vc", "+full-vc")
GENERAL = tuple(base + vc for vc in _CONTROL for base in ("mean-as", "int-as"))
# For places where all activity has stopped, as in Bas-Uélé.
RESTARTING = (
    NO_ACTIVITY,
    "int-as",
    *(base + vc for vc in _CONTROL for base in ("restart-ps", "restart-ps+int-as")),
)
# For those where mobile teams have come back, but clinics have not.
REOPENING = GENERAL + tuple(f"restart-ps+{name}" for name in GENERAL)
STANDARD = tuple(dict.fromkeys(GENERAL + RESTARTING + REOPENING))


@cache
def standard_strategy(name: str, stopped: bool = False) -> Strategy:
    """Where activity has `stopped`, there is no passive screening unless it is restarted."""
    parts = {key: value for part in name.split("+") for key, value in _PARTS[part].items()}
    return Strategy.check({"name": name, "passive": {"level": 0} if stopped else None, **parts})


def _has_stopped(site: Site) -> bool:
    said_to = site.rules.passive_years is not None or site.planning.status_quo == NO_ACTIVITY
    return said_to and not site.screening.resumed_in


def _family(site: Site) -> tuple[str, ...]:
    if _has_stopped(site):
        return RESTARTING
    closed = site.rules.passive_years and not site.screening.clinics_reopened_in
    return REOPENING if closed else GENERAL


@once_for_each
def standard_names(site: Site) -> list[str]:
    """A level of vector control is left out where it has no river to treat."""
    empty = tuple(f"+{level}-vc" for level in empty_levels(site))
    return [name for name in _family(site) if not name.endswith(empty)]


@once_for_each
def standard_strategies(site: Site) -> list[Strategy]:
    return [standard_strategy(name, _has_stopped(site)) for name in standard_names(site)]


def _last_doing(site: Site) -> str:
    """The stated status quo, or else what the place did, before any break in vector control."""
    names, planning = standard_names(site), site.planning
    ongoing = [f"mean-as{vc}" for vc in _CONTROL[1:]] if planning.vc_start else []
    return next(name for name in (planning.status_quo, *ongoing, *names) if name in names)


def past_control(site: Site) -> VectorControl:
    """The level of the vector control that the place had before any strategy."""
    return standard_strategy(_last_doing(site)).vector_control or VectorControl(level="targeted")


def status_quo(site: Site, year: int | None = None) -> str:
    """The comparator of plans that start in `year`, which by default follows the data.

    It has no vector control if that has ended or is paused, unless the user says otherwise.
    """
    name = _last_doing(site)
    is_off = site.planning.control_is_off(year or site.data_end)
    if is_off and name.endswith("-vc") and name != site.place.edited.status_quo:
        return name.rpartition("+")[0]
    return name


def usual_strategy(site: Site, year: int | None = None) -> Strategy:
    return standard_strategy(status_quo(site, year), _has_stopped(site))


def in_place(strategy: Strategy, site: Site, year: int | None = None) -> Strategy:
    """The strategy with nothing left to the place's status quo, and no empty section."""
    parts = {name: getattr(strategy, name) for name in ("screening", "passive", "vector_control")}
    if strategy.from_status_quo:
        usual = usual_strategy(site, year)
        parts = {name: part or getattr(usual, name) for name, part in parts.items()}
    if parts["vector_control"] and parts["vector_control"].level == "none":
        parts["vector_control"] = None
    return strategy.model_copy(update=parts | {"from_status_quo": False})


def beside_status_quo(strategy: Strategy, site: Site, year: int | None = None) -> list[Strategy]:
    """Its name is left out, so that renaming a scenario does not make its results stale."""
    own = in_place(strategy, site, year).model_copy(update={"name": "scenario"})
    return [usual_strategy(site, year), own]
