"""The tables about the DRC that ship with the project."""

import csv

from ghat_engine.files import DATA


def published_rows(name: str) -> list[dict[str, str]]:
    with (DATA / "drc" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
