"""How a national run scales with Celery workers and zones. Needs Redis."""

import shutil
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import psutil

import ghat_engine as ghat
from benchmarks.common import machine, scratch_home, simulated_cases, until_idle
from ghat_engine.inputs.zones import known_zones
from ghat_engine.study.steps.warm_up import run_everything_once
from ghat_engine.study.store.settings import PUBLISHED_YEARS
from tests.processes import eventually, free_port, redis_address, redis_server, worker
from workers.dispatch import CeleryWorkers, submit
from workers.presence import workers_present
from workers.redis_address import parse_address

ZONES = [zone.name for zone in known_zones()][::4]


def elapsed(home: Path, work: Callable[[], object]) -> float:
    """On the clock, from no results."""
    for folder in ("results", "cache"):
        shutil.rmtree(home / "studies" / "s" / folder, ignore_errors=True)
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def with_workers(home: Path, count: int) -> float:
    port = free_port()

    def work() -> None:
        job = submit(CeleryWorkers(redis_address(port)), {"kind": "run", "study": "s"})
        eventually(lambda: job.status().state == "done", 3600)

    shutil.rmtree(home / "workers", ignore_errors=True)
    with redis_server(port), ExitStack() as stack:
        started = [stack.enter_context(worker(home, port, GHAT_THREADS=1)) for _ in range(count)]
        client = parse_address(redis_address(port)).client()
        eventually(lambda: any((home / "workers").glob("*")) and workers_present(client) == count)
        until_idle([psutil.Process(each.pid) for each in started])
        return elapsed(home, work)


def copies(home: Path, count: int) -> float:
    """Of seven zones, at 1,000 runs. Each copy has its own name, and so its own seed."""
    shutil.rmtree(home / "studies")
    planning = ghat.export("planning", "demo", ZONES[::6])
    cases = simulated_cases(ZONES[::6])
    cases["coordination"] = cases["place"].map({x.name: x.coordination for x in known_zones()})
    for rows, bring in ((cases, ghat.import_cases), (planning, ghat.import_planning)):
        named = (rows.assign(place=rows["place"] + f" copy {n}") for n in range(count))
        pd.concat(named).to_csv(home / "table.csv", index=False)
        bring(home / "table.csv", "s")
    ghat.settings("s", runs=1000, method="published", **PUBLISHED_YEARS)
    return elapsed(home, lambda: (ghat.run("s"), ghat.export("totals", "s")))


def main() -> None:
    print(machine())
    run_everything_once()
    with scratch_home() as home:
        simulated_cases(ZONES).to_csv(home / "cases.csv", index=False)
        ghat.import_cases(home / "cases.csv", "s")
        ghat.settings("s", method="published", **PUBLISHED_YEARS)
        one, two = with_workers(home, 1), with_workers(home, 2)
        print(f"One Celery worker: {one:.0f} s; two: {two:.0f} s; {one / two:.2f}×")
        few, many = copies(home, 1), copies(home, 10)
        print(f"7 zones take {few:.1f} s, and 70 take {many:.1f} s: {many / few:.1f} times as long")


if __name__ == "__main__":
    main()
