"""Fifty simulated users browse the demonstration for a minute, without and with a national job.

The harder case is measured too: browsing the very study that the job is filling, whose pages go
out of date with every finished zone, and cost more as it fills. That study has the
demonstration's cases, and the published method. An argument sets the seconds of each visit.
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


def crowd(address: str, study: str, seconds: float, seed: int = 0) -> list[Answer]:
    with ThreadPoolExecutor(USERS) as pool:
        visits = pool.map(partial(browse, address, study, seed, seconds), range(USERS))
        return [each for visit in visits for each in visit]


def summed_up(label: str, answers: list[Answer], quiet: float | None = None) -> float:
    """The 95th percentile of the response time."""
    errors = sum(each.status != 200 or "cannot be shown" in each.text for each in answers)
    middle, slow = 1000 * np.quantile([each.seconds for each in answers], [0.5, 0.95])
    said = f"{label}: {len(answers)} pages, {errors} errors; median {middle:.0f} ms"
    print(f"{said}, 95% {slow:.0f} ms" + (f", {slow / quiet:.2f}×" if quiet else ""), flush=True)
    return slow


def national_job(address: str, seed: int) -> str:
    """Its address. With a new seed, every zone is run again."""
    ghat.settings("national", method="published", seed=seed)
    job = ask(f"{address}/api/jobs", {"kind": "run", "study": "national"})
    return f"{address}/api/jobs/{job['id']}"


def main(seconds: float = SECONDS) -> None:
    print(machine())
    with scratch_home() as home:
        ghat.copy("demo", "national")
        with serving(home, lazy=False) as address:
            (server,) = psutil.Process().children()
            until_idle([server, *server.children()])
            summed_up("With few pages cached", crowd(address, "demo", seconds, seed=1))
            cached = set(page_folder().iterdir())

            def visit(study: str) -> list[Answer]:
                """Each asks for the same pages, and finds the same ones cached."""
                for path in set(page_folder().iterdir()) - cached:
                    path.unlink()
                return crowd(address, study, seconds)

            quiet = summed_up("Without a job", visit("demo"))
            job, done, filling = national_job(address, 1), 0, []
            while ask(job)["state"] in ("waiting", "running"):
                filling += (answers := visit("national"))
                before, done = done, ask(job)["done"]
                summed_up(f"  Zones {before} to {done}", answers, quiet)
            summed_up("The study that a job is filling, from start to end", filling, quiet)
            print(f"The server's memory: {server.memory_info().rss / 1e6:.0f} MB")
            job = national_job(address, 2)
            summed_up("With a job on another study", visit("demo"), quiet)
            if (state := ask(job)["state"]) != "running":
                print(f"The job is {state}: it did not last, so that figure is too kind.")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
