"""What-if scenarios that a user has saved. Each is a strategy file in the study's folder.

One that is deleted or saved over goes to `removed-scenarios/`, from where it can be restored.
"""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest, remove
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.importing.own_strategies import check_costable
from ghat_engine.study.store.folders import locked, moment, time_of, write_in_study
from ghat_engine.study.store.studies import Study

_SAVED, _REMOVED = "scenarios", "removed-scenarios"


def _path(study: Study, folder: str, key: str) -> Path:
    return study.folders[0] / folder / f"{key}.toml"


def _read(study: Study, folder: str) -> dict[str, Strategy]:
    found = {}
    for path in sorted((study.folders[0] / folder).glob("*.toml")):
        with suppress(InputError):  # One file that was edited badly should not hide the rest.
            found[path.stem] = Strategy.read(path)
    return found


def saved_scenarios(study: Study) -> dict[str, Strategy]:
    """By an id that is safe in a path or an address."""
    return dict(sorted(_read(study, _SAVED).items(), key=lambda item: item[1].name.casefold()))


def removed_scenarios(study: Study) -> dict[str, tuple[datetime, Strategy]]:
    """In the order of their removal."""
    found = {}
    for key, scenario in _read(study, _REMOVED).items():
        with suppress(ValueError):
            found[key] = time_of(key), scenario
    return found


def _set_aside(study: Study, path: Path) -> None:
    write_in_study(_path(study, _REMOVED, moment()), path.read_bytes())


def save_scenario(study: Study, scenario: Strategy) -> bool:
    """Returns whether it replaced a different one of the same name."""
    check_costable(scenario)
    path, text = _path(study, _SAVED, digest(scenario.name)[:12]), scenario.to_toml().encode()
    with locked(study.name):
        if replaces := path.exists() and path.read_bytes() != text:
            _set_aside(study, path)
        write_in_study(path, text)
    return replaces


def forget_scenario(study: Study, key: str) -> None:
    with locked(study.name):
        if key in saved_scenarios(study):
            _set_aside(study, path := _path(study, _SAVED, key))
            remove(path)


def restore_scenario(study: Study, key: str) -> bool:
    """Returns whether it replaced another, which is then removed in its turn."""
    if (found := removed_scenarios(study).get(key)) is None:
        raise InputError(Message("This page is out of date. Reload it."))
    replaces = save_scenario(study, found[1])
    remove(_path(study, _REMOVED, key))
    return replaces
