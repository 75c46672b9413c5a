import pytest

from ghat_engine.study.store import recipes, results, studies


@pytest.fixture
def upgrade(monkeypatch):
    """A later release: another model, and other defaults for fitting, planning and costs."""

    def apply():
        costs = recipes.published_costs() | {"discount_rate": 0.04}
        monkeypatch.setattr(results, "MODEL_VERSION", results.MODEL_VERSION + 1)
        monkeypatch.setattr(recipes, "published_costs", lambda: costs)
        monkeypatch.setattr("ghat_engine.planning.levels._TARGETED_COVERAGE", 0.25)
        monkeypatch.setattr("ghat_engine.planning.levels._INTENSIFIED_SHARE", 0.5)
        studies._opened.cache_clear()

    yield apply
    studies._opened.cache_clear()
