"""Whatever happens to Redis during a task, its worker finishes it, and then takes more."""

from contextlib import ExitStack, contextmanager

import pytest

from tests.processes import eventually, free_port, redis_address, redis_server
from tests.workers import pretend
from tests.workers.pretend import ended, job_of, let_finish, started, starts
from workers.redis_address import parse_address


@contextmanager
def stopped(port, server):
    server.close()
    yield "cannot be reached"
    server.enter_context(redis_server(port))


@contextmanager
def read_only(port, _):
    with parse_address(redis_address(port)).client() as client:
        client.replicaof("127.0.0.1", free_port())
        yield "read only"
        client.replicaof("no", "one")


@contextmanager
def full(port, _):
    with parse_address(redis_address(port)).client() as client:
        client.config_set("maxmemory", 1)
        yield "maxmemory"
        client.config_set("maxmemory", 0)


@pytest.mark.parametrize("outage", [stopped, read_only, full])
def test_a_busy_worker_outlasts_an_outage_and_keeps_both_its_threads(outage, home, tmp_path):
    port, log = free_port(), tmp_path / "log"
    with ExitStack() as server, started(home, pretend.worker, redis_address(port), log) as worker:
        server.enter_context(redis_server(port))
        busy = job_of("slow")
        eventually(lambda: starts(busy))
        with outage(port, server) as cause:
            eventually(lambda: cause in log.read_text().rpartition("takes jobs")[2])
            let_finish(busy)
            assert ended(busy).state == "done"
        pair = job_of("slow", "slow")
        eventually(lambda: (starts(pair, 0) and starts(pair, 1)) or not worker.is_alive())
        assert worker.is_alive(), log.read_text()
        let_finish(pair)
        assert ended(pair).state == "done"
    assert starts(busy) == [worker.pid] and "Traceback" not in log.read_text()
