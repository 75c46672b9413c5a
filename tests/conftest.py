import os
from pathlib import Path

import pytest

# Commands and servers that the tests start are this checkout's, and print plain text.
os.environ["PYTHONPATH"] = str(Path(__file__).parents[1])
os.environ.pop("GHAT_REDIS_URL", None)


@pytest.fixture(scope="session")
def external():
    """Other people's data files, which the project may not contain."""
    folder = os.environ.get("GHAT_EXTERNAL_DATA")
    if not folder:
        pytest.skip("GHAT_EXTERNAL_DATA is not set, so the external data files are not at hand")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def reference():
    """Inputs with known answers."""
    return Path(__file__).parent / "reference"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """An empty workspace, so that no test sees the user's studies."""
    monkeypatch.setenv("GHAT_HOME", str(tmp_path / "home"))
    return tmp_path / "home"
