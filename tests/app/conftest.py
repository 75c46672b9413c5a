import pytest

from app.server.main import create_server


class NoWorkers:
    """Jobs stay on the board until the test does them itself."""

    def start(self):
        pass

    def notify(self, job):
        pass

    def obstacle(self):
        return None


@pytest.fixture
def make_server(monkeypatch):
    monkeypatch.setattr("app.server.main.create_runner", NoWorkers)
    return create_server


@pytest.fixture
def server(make_server):
    return make_server()


@pytest.fixture
def client(server):
    return server.test_client()
