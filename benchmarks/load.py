"""Fifty simulated users browse the demonstration, and a study that a national job is filling.

That study's pages go out of date with every finished zone, and cost more as it fills, so it is
browsed until the job ends. It has the demonstration's cases, and the published method. Each visit
follows one to the demonstration with the job paused, so that a machine's drift reaches both alike.
An argument sets the seconds of a visit.
"""

import random
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count, islice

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

USERS, SECONDS = 50, 20
MEAN_PAUSE = 5.0  # Seconds, between one user's pages.
ZONES = [zone.name for zone in known_zones()]
_SEEDS = count(1)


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


def crowd(address: str, study: str, seconds: float, seed: int) -> list[Answer]:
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


@contextmanager
def paused(processes: list[psutil.Process]) -> Iterator[None]:
    with ExitStack() as stack:
        for each in processes:
            each.suspend()
            stack.callback(each.resume)
        yield


def main(seconds: float = SECONDS) -> None:
    print(machine())
    with scratch_home() as home:
        ghat.copy("demo", "national")
        with serving(home, lazy=False) as address:
            (server,) = psutil.Process().children()
            until_idle([server, *server.children()])
            summed_up("With few pages cached", crowd(address, "demo", 3 * seconds, next(_SEEDS)))
            cached = set(page_folder().iterdir())

            def visit(study: str, seed: int) -> list[Answer]:
                for path in set(page_folder().iterdir()) - cached:
                    path.unlink()
                return crowd(address, study, seconds, seed)

            def compare(label: str, study: str, job: str, most: int | None = None) -> None:
                """The visits of a pair ask for the same pages, and find the same ones drawn.

                If both are to one study, the second also finds its budgets solved.
                """
                quiet, busy = [], []
                for seed in islice(_SEEDS, most):
                    if ask(job)["state"] not in ("waiting", "running"):
                        break
                    with paused(server.children()):
                        quiet += visit("demo", seed)
                    busy += visit(study, seed)
                at_rest = summed_up("At rest", quiet)
                summed_up(f"{label}, up to its zone {ask(job)['done']}", busy, at_rest)

            compare("The study that a job is filling", "national", national_job(address, 1))
            print(f"The server's memory: {server.memory_info().rss / 1e6:.0f} MB")
            compare("With a job on another study", "demo", national_job(address, 2), 3)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
