import subprocess
import sys

_SLOW = {"numba", "scipy", "shapely", "openpyxl", "babel", "dash", "matplotlib", "celery", "redis"}
_EXPORT = """
import sys
from app.cli import cli
cli("export decisions --study demo --place Kikongo".split(), standalone_mode=False)
print(*{name.partition(".")[0] for name in sys.modules})
"""


def test_an_export_loads_no_library_that_it_has_no_use_for(home):
    done = subprocess.run([sys.executable, "-c", _EXPORT], capture_output=True, text=True)
    *table, loaded = done.stdout.splitlines()
    assert table[1].startswith("Kikongo,")
    assert not _SLOW & set(loaded.split())
