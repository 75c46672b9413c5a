"""The Warwick release, which only mat-io can read."""

import pytest


def release_in(external):
    pytest.importorskip("matio", reason="mat-io is not installed, so the release cannot be read")
    return external / "warwick-release"
