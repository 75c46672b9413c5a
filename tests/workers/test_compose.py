"""docker-compose.yml, read statically, and its three commands run as processes on loopback."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.processes import GHAT, eventually, free_port, redis_address, redis_server, running

ROOT = Path(__file__).parents[2]


@pytest.fixture
def services():
    return yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_every_service_has_a_health_check_and_a_user_and_redis_is_not_published(services):
    assert list(services) == ["web", "worker", "redis"]
    assert all(each["healthcheck"]["test"] and each["user"] != "root" for each in services.values())
    assert [name for name, each in services.items() if "ports" in each] == ["web"]
    assert services["web"]["volumes"] == services["worker"]["volumes"] == ["workspace:/data"]
    image = (ROOT / "Dockerfile").read_text()
    assert "USER ghat" in image and "GHAT_HOME=/data" in image


def test_its_commands_start_and_pass_their_health_checks(services, home):
    redis_port, web_port = free_port(), free_port()
    redis_server(redis_port)  # Skips the test if there is no Redis.
    settings = {"GHAT_REDIS_URL": redis_address(redis_port), "GHAT_PASSWORD": "a long password"}
    programs = {
        "ghat": GHAT,
        "python": [sys.executable],
        "redis-server": ["redis-server", "--bind", "127.0.0.1", "--port", str(redis_port)],
        "redis-cli": ["redis-cli", "-p", str(redis_port)],
    }

    def here(program, *rest):
        return programs[program] + [
            x.replace("8050", str(web_port)).replace("0.0.0.0", "127.0.0.1") for x in rest
        ]

    def healthy(name):
        check = here(*services[name]["healthcheck"]["test"][1:])
        return subprocess.run(check, env=os.environ | settings, capture_output=True).returncode == 0

    assert not any(map(healthy, services))
    web, worker, redis = (running(here(*each["command"]), **settings) for each in services.values())
    with redis, web, worker:
        eventually(lambda: any((home / "workers").iterdir()))  # Each check costs a process.
        for name in services:
            assert eventually(lambda name=name: healthy(name), pause=0.5)
