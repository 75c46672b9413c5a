import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]

SCRIPT = """
import ghat_engine as ghat
from app.server.main import create_server
from ghat_engine.files import DATA

print(ghat.__file__)
print(len(ghat.import_cases(DATA / "examples" / "cases-template.csv", "s")))
print(create_server().test_client().get("/assets/page.css", base_url="http://localhost").status_code)
"""


def test_the_wheel_works_away_from_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    engine = str(tmp_path / "site" / "ghat_engine" / "__init__.py")
    assert done.stdout.splitlines() == [engine, "16", "200"], done.stderr
