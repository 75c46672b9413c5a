"""The standard strategies (after Antillon et al., A.8.2), and those that a place can have."""

from functools import cache

from ghat_engine.inference.site import Site, once_for_each
from ghat_engine.inputs.planning import NO_ACTIVITY
from ghat_engine.planning.levels import screening_levels, treatable_levels
from ghat_engine.planning.mix import CONTROL, Mix, mix_named
from ghat_engine.planning.strategy import Strategy, VectorControl

STATUS_QUO = "status-quo"  # Stands for a different strategy in each place.
LONGER_RULES = (6, 10)  # Years without a case for which targets may wait. The last is standard.
_GENERAL = tuple(Mix(x, vc) for vc in (None, *CONTROL) for x in ("mean", "intensified"))
# For places where all activity has stopped, as in Bas-Uélé.
_RESTARTING = (
    Mix(),
    Mix("intensified"),
    *(Mix(x, vc, restart=True) for vc in (None, *CONTROL) for x in (None, "intensified")),
)
# For those where mobile teams have come back, but clinics have not.
_REOPENING = _GENERAL + tuple(each._replace(restart=True) for each in _GENERAL)


@cache
def standard_strategy(name: str, stopped: bool = False) -> Strategy:
    """Where activity has `stopped`, there is no passive screening unless it is restarted."""
    if (mix := mix_named(name)) is None:
        raise KeyError(name)
    passive = {"level": 1} if mix.restart else {"level": 0} if stopped else None
    return Strategy.check(mix.sections() | {"passive": passive})


def is_standard(name: str) -> bool:
    """In any place. The user's own strategies cannot have such a name."""
    if (mix := mix_named(name)) is None:
        return name == STATUS_QUO
    screening = "mean" if mix.screening == "follow-up" else mix.screening
    return mix._replace(screening=screening, quiet_years=None) in _RESTARTING + _REOPENING


def has_stopped(site: Site) -> bool:
    said_to = site.rules.passive_years is not None or site.planning.status_quo == NO_ACTIVITY
    return said_to and not site.screening.resumed_in


def _family(site: Site) -> tuple[Mix, ...]:
    if has_stopped(site):
        return _RESTARTING
    closed = site.rules.passive_years and not site.screening.clinics_reopened_in
    return _REOPENING if closed else _GENERAL


def has_own_status_quo(site: Site) -> bool:
    return site.place.edited.over(site.rules.planning).status_quo is not None


def _as_done(site: Site, mix: Mix) -> Mix:
    """Where the mean is nobody, cases are followed up instead, unless the user says otherwise."""
    own = mix_named(site.planning.status_quo or "") if has_own_status_quo(site) else None
    is_stated = own is not None and own.screening == "mean"
    if not site.reacts or is_stated or screening_levels(site, site.data_end)["mean"]:
        return mix
    return mix._replace(screening="follow-up") if mix.screening == "mean" else mix


@once_for_each
def _mixes(site: Site) -> list[Mix]:
    """A level of vector control is left out where it has no river to treat."""
    levels = treatable_levels(site)
    found = [_as_done(site, each) for each in _family(site) if each.control in (None, *levels)]
    if not site.reacts:
        return found
    return found + [x._replace(quiet_years=LONGER_RULES[-1]) for x in found if x.control]


@once_for_each
def standard_names(site: Site) -> list[str]:
    return [each.name for each in _mixes(site)]


@once_for_each
def standard_strategies(site: Site) -> list[Strategy]:
    return [standard_strategy(name, has_stopped(site)) for name in standard_names(site)]


def offered_as(site: Site, name: str | None) -> Mix | None:
    """The standard strategy that a name stands for in the place, if it has one."""
    mix = mix_named(name or "")
    return own if mix is not None and (own := _as_done(site, mix)) in _mixes(site) else None


def _with_targets(site: Site, mix: Mix) -> Mix:
    controlled = (_as_done(site, mix._replace(control=level)) for level in CONTROL)
    return next((each for each in controlled if each in _mixes(site)), mix)


def _last_doing(site: Site) -> Mix:
    """The stated status quo, or else what the place did, before any break in vector control."""
    stated, first = offered_as(site, site.planning.status_quo), _mixes(site)[0]
    if not site.planning.vc_start or (stated is not None and stated.control):
        return first if stated is None else stated
    if stated is None:
        return _with_targets(site, first)
    # A published comparator may leave out the targets that a zone has.
    return stated if has_own_status_quo(site) or not site.reacts else _with_targets(site, stated)


def past_control(site: Site) -> VectorControl:
    """The level of the vector control that the place had before any strategy."""
    return VectorControl.check({"level": _last_doing(site).control or "targeted"})


@once_for_each
def status_quo(site: Site, year: int | None = None) -> str:
    """The comparator of plans that start in `year`, which by default follows the data.

    It has no vector control if that has ended or is paused, unless the user says otherwise.
    """
    mix, is_off = _last_doing(site), site.planning.control_is_off(year or site.data_end)
    if is_off and mix != offered_as(site, site.place.edited.status_quo):
        return mix._replace(control=None, quiet_years=None).name
    return mix.name


def drops_targets(site: Site, year: int) -> bool:
    """Whether a published status quo has none, although they are deployed when plans start."""
    running = any(first <= year < stop for first, stop in site.planning.control_spells)
    return (
        running
        and not has_own_status_quo(site)
        and usual_strategy(site, year).vector_control is None
    )


def usual_strategy(site: Site, year: int | None = None) -> Strategy:
    return standard_strategy(status_quo(site, year), has_stopped(site))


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
