import subprocess
import sys

SCRIPT = """
import importlib, pathlib, sys

sys.modules.update(matio=None, h5py=None)
import ghat_engine as ghat
from ghat_engine.files import DATA

root = pathlib.Path(ghat.__file__).parents[1]
for package in ("app", "workers", "ghat_engine"):
    for path in (root / package).rglob("[!_]*.py"):
        importlib.import_module(".".join(path.relative_to(root).with_suffix("").parts))
print(len(ghat.import_cases(DATA / "examples" / "cases-template.csv", "s")))
print(len(ghat.simulate(root / "tests" / "reference" / "screening.toml")))
"""


def test_every_module_loads_and_the_model_runs_without_mat_io_and_h5py():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.stdout.split() == ["16", "23"], done.stderr


def test_the_import_of_posteriors_says_what_to_do(command, tmp_path, monkeypatch, home):
    monkeypatch.setitem(sys.modules, "matio", None)
    for folder in ("Posteriors/P1_Bandundu", "Code"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "Code" / "Paras_1.mat").touch()
    done = command("import", "posteriors", tmp_path, "--study", "s")
    assert (done.code, "-m pip install mat-io" in done.err) == (2, True)
    assert not (home / "studies").exists()
