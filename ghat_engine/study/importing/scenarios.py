"""What-if scenarios that a user has saved. Each is a strategy file in the study's folder."""

from contextlib import suppress

from ghat_engine.errors import InputError
from ghat_engine.files import digest, write_atomically
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.importing.own_strategies import check_costable
from ghat_engine.study.store.studies import Study


def saved_scenarios(study: Study) -> dict[str, Strategy]:
    """By an id that is safe in a path or an address."""
    found = {}
    for path in (study.folders[0] / "scenarios").glob("*.toml"):
        with suppress(InputError):  # One file that was edited badly should not hide the rest.
            found[path.stem] = Strategy.read(path)
    return dict(sorted(found.items(), key=lambda item: item[1].name.casefold()))


def save_scenario(study: Study, scenario: Strategy) -> str:
    """It replaces one of the same name."""
    check_costable(scenario)
    key = digest(scenario.name)[:12]
    write_atomically(study.folders[0] / "scenarios" / f"{key}.toml", scenario.to_toml().encode())
    return key


def forget_scenario(study: Study, key: str) -> None:
    if key in saved_scenarios(study):
        (study.folders[0] / "scenarios" / f"{key}.toml").unlink(missing_ok=True)
