"""Fifty simulated users browse the demonstration for a minute, without and with a national job.

The harder case is measured too: browsing the very study that the job is filling, whose pages go
out of date with every finished zone. That study has the demonstration's cases, and the published
method. An argument sets the seconds of each visit, for a shorter trial.
"""

import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import psutil

import ghat_engine as ghat
from app.dashboard.pages.national_map.measures import MEASURES
from app.server.page_files import page_folder
from benchmarks.browsing import Answer, Reader
from benchmarks.common import machine, scratch_home, until_idle
from ghat_engine.economics.objectives import standard_objectives
from ghat_engine.inputs.zones import known_zones
from tests.processes import ask, serving

USERS, SECONDS = 50, 60
MEAN_PAUSE = 5.0  # Seconds, between one user's pages.
ZONES = [zone.name for zone in known_zones()]


def some_page(rng: random.Random) -> str:
    objective = rng.choice(standard_objectives())
    tab = rng.choice(["fit", "projections", "eot", "costs"])
    pages = {
        f"/?objective={objective}&show={rng.choice(list(MEASURES))}": 10,
        f"/zone?place={rng.choice(ZONES)}&tab={tab}": 8,
        f"/programme?objective={objective}": 1,
        f"/budget?yearly={rng.randrange(50, 200)}00000": 1,
    }
    return rng.choices(list(pages), list(pages.values()))[0]


def browse(address: str, study: str, seed: int, seconds: float, user: int) -> list[Answer]:
    rng, reader, end = random.Random(f"{seed} {user}"), Reader(address), time.monotonic() + seconds
    answers = []
    while (pause := rng.expovariate(1 / MEAN_PAUSE)) < end - time.monotonic():
        time.sleep(pause)
        answers.append(reader.page(f"{some_page(rng)}&study={study}"))
    return answers


def crowd(address: str, study: str, label: str, seconds: float, seed: int = 0) -> float:
    """The 95th percentile of the response time."""
    with ThreadPoolExecutor(USERS) as pool:
        visits = pool.map(partial(browse, address, study, seed, seconds), range(USERS))
        answers = [each for visit in visits for each in visit]
    errors = sum(each.status != 200 or "cannot be shown" in each.text for each in answers)
    middle, slow = 1000 * np.quantile([each.seconds for each in answers], [0.5, 0.95])
    print(
        f"{label}: {len(answers)} pages, {errors} errors; median {middle:.0f} ms, 95% {slow:.0f} ms"
    )
    return slow


def with_job(address: str, job: str, study: str, seconds: float, quiet: float) -> None:
    before = ask(f"{address}/api/jobs/{job}")["done"]
    busy = crowd(address, study, f"With a job, browsing {study}", seconds)
    after = ask(f"{address}/api/jobs/{job}")
    print(f"{busy / quiet:.1f}× as slow; zones {before} to {after['done']} were done meanwhile")
    if after["state"] != "running":
        print(f"The job is {after['state']}: it did not last, so that figure is too kind.")


def main(seconds: float = SECONDS) -> None:
    print(machine())
    with scratch_home() as home:
        ghat.copy("demo", "national")
        with serving(home, lazy=False) as address:
            (server,) = psutil.Process().children()
            until_idle([server, *server.children()])
            crowd(address, "demo", "With few pages cached", seconds, seed=1)
            # Both then ask for the same pages, and find the same ones cached.
            cached = set(page_folder().iterdir())
            quiet = crowd(address, "demo", "Without a job", seconds)
            for path in set(page_folder().iterdir()) - cached:
                path.unlink()
            ghat.settings("national", method="published", seed=1)
            job = ask(f"{address}/api/jobs", {"kind": "run", "study": "national"})["id"]
            for study in ("demo", "national"):
                with_job(address, job, study, seconds, quiet)
            print(f"The server's memory: {server.memory_info().rss / 1e6:.0f} MB")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
