"""run.py with the real pip, but a project and wheels of a few bytes, and no network."""

import ast
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

import packaging
import pip
import pytest
from packaging.requirements import Requirement

from installer import environment

ROOT = Path(__file__).parents[2]
PROJECT = """
[build-system]
requires = ["backend"]
build-backend = "backend"
[project]
name = "ghat"
version = "1"
dependencies = ["tables[fast]", "mat-io; python_version < '3.14'"]
"""
BACKEND = """
import os, zipfile

def build_editable(folder, *_, **__):
    with zipfile.ZipFile(f"{folder}/ghat-1-py3-none-any.whl", "w") as wheel:
        about = "ghat-1.dist-info"
        wheel.writestr("_ghat.pth", os.getcwd())
        wheel.writestr(f"{about}/METADATA", "Metadata-Version: 2.1\\nName: ghat\\nVersion: 1")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true")
        wheel.writestr(f"{about}/entry_points.txt", "[console_scripts]\\nghat = tiny:main")
        wheel.writestr(f"{about}/RECORD", "")
    return "ghat-1-py3-none-any.whl"
"""
NEEDS = (
    'zones; sys_platform == "win32"',
    'old-zip; python_version < "3.14"',
    'speed; extra == "fast"',
    'pictures; extra == "slow"',
)


def wheel(folder, name, version="1", tag="py3-none-any", needs=(), files=None):
    stem = f"{name.replace('-', '_')}-{version}"
    lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    lines += [*(f"Requires-Dist: {x}" for x in needs), "Provides-Extra: fast"]
    about = {"METADATA": "\n".join(lines), "WHEEL": "Wheel-Version: 1.0", "RECORD": ""}
    folder.mkdir(exist_ok=True)
    with zipfile.ZipFile(folder / f"{stem}-{tag}.whl", "w") as archive:
        for path, text in about.items():
            archive.writestr(f"{stem}.dist-info/{path}", text)
        for path, text in (files or {}).items():
            archive.writestr(path, text)


@pytest.fixture
def project(tmp_path, monkeypatch):
    folder = tmp_path / "Clé USB" / "ghat"
    shutil.copytree(ROOT / "installer", folder / "installer")
    shutil.copy(ROOT / "run.py", folder)
    (folder / "pyproject.toml").write_text(PROJECT)
    (folder / "constraints.txt").write_text("tables==1\n")
    (folder / "tiny.py").write_text("import sys\ndef main(): print(sys.argv[1:])")
    (tmp_path / "lent").mkdir()
    (tmp_path / "lent" / "pip").symlink_to(Path(pip.__file__).parent)  # ensurepip takes seconds.
    for name in [x for x in os.environ if x.startswith("PIP_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "lent"))
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    return folder


def run(project, *arguments):
    command = [sys.executable, project / "run.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, cwd=project.parent)


def test_it_installs_once_from_a_folder_and_goes_on_without_mat_io(project):
    wheel(project / "wheels", "backend", files={"backend.py": BACKEND})
    for name in ("editables", "tables"):
        wheel(project / "wheels", name)
    first, second = run(project, "serve", "a b"), run(project, "--version")
    assert first.stdout == "['serve', 'a b']\n", first.stderr
    assert "Going on without mat-io" in first.stderr
    assert (second.stdout, second.stderr) == ("['--version']\n", "")
    assert next(project.glob(".venv/lib/*/site-packages/_ghat.pth")).read_bytes().isascii()


def test_a_missing_wheel_is_named_with_what_the_folder_was_filled_for(project):
    for name in ("backend", "editables"):
        wheel(project / "wheels", name)
    wheel(project / "wheels", "tables", tag="cp313-cp313-win_amd64")
    (project / "wheels" / "filled-for.txt").write_text("Python 3.13, windows\n")
    done = run(project, "serve")
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "has no tables for Python 3." in done.stderr and "3.13, windows" in done.stderr
    assert not (project / ".venv" / "installed").exists()


def test_wheels_are_those_that_the_other_computer_needs(project, tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_FIND_LINKS", str(index := tmp_path / "index"))
    source = Path(packaging.__file__).parent
    files = {str(x.relative_to(source.parent)): x.read_bytes() for x in source.rglob("*.py")}
    wheel(index, "packaging", files=files)
    for name in ("backend", "editables", "zones", "old-zip", "speed", "pictures"):
        wheel(index, name)
    wheel(index, "mat-io", tag="cp313-cp313-win_amd64")
    for version, tag in (("1", "win_amd64"), ("2", "win_amd64"), ("1", "linux_x86_64")):
        wheel(index, "tables", version, f"cp314-cp314-{tag}", NEEDS)
    done = run(project, "wheels", "stick", "--platform", "windows", "--python", "3.14")
    assert done.returncode == 0 and "mat-io was not found" in done.stderr, done.stderr
    pure = ("backend", "editables", "packaging", "speed", "zones")
    assert {x.name for x in (project.parent / "stick").glob("*.whl")} == {
        "tables-1-cp314-cp314-win_amd64.whl",
        *(f"{name}-1-py3-none-any.whl" for name in pure),
    }


def test_a_venv_from_another_computer_is_named_and_not_deleted(project):
    (project / ".venv").mkdir()
    (project / ".venv" / "pyvenv.cfg").write_text("home = C:\\Python312")
    done = run(project, "serve")
    assert (done.returncode, "is on another computer" in done.stderr) == (1, True)
    assert (project / ".venv" / "pyvenv.cfg").exists()


def test_a_python_without_ensurepip_is_told_what_to_install(project, tmp_path):
    (tmp_path / "lent" / "pip").unlink()
    (tmp_path / "lent" / "ensurepip.py").write_text("exit('python: No module named ensurepip')")
    assert "apt install python3-venv" in run(project, "serve").stderr


def test_a_32_bit_python_is_refused_before_anything_is_made(tmp_path, monkeypatch):
    monkeypatch.setattr(environment, "VENV", tmp_path / ".venv")
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="This Python is 32-bit"):
        patch.setattr(sys, "maxsize", 2**31 - 1)
        environment.install(for_development=False)
    assert not (tmp_path / ".venv").exists()


def test_on_windows_ctrl_c_leaves_the_command_time_to_stop(tmp_path):
    (tmp_path / "ghat").write_text("#!/bin/sh\nkill -INT $PPID; sleep 0.4; exit 7")
    (tmp_path / "ghat").chmod(0o755)
    script = (
        "import os, pathlib, sys, run; from installer import environment as e;"
        "e.TOOLS, e.install = pathlib.Path(sys.argv[1]), lambda _: False;"
        "run.os = type('Windows', (), {'name': 'nt', 'path': os.path});"
        "sys.exit(run.main(['serve']))"
    )
    assert subprocess.call([sys.executable, "-c", script, tmp_path], cwd=ROOT) == 7


def test_an_old_python_can_read_run_py_and_is_told_that_it_is_old():
    source = (ROOT / "run.py").read_bytes().decode("ascii")
    for node in ast.walk(ast.parse(source, feature_version=(3, 4))):  # And Python 2 has none of:
        assert not isinstance(node, ast.Starred | ast.JoinedStr)
        assert not (getattr(node, "annotation", None) or getattr(node, "returns", None))
    old = f"import sys; sys.version_info = (3, 10); exec({source!r})"
    done = subprocess.run([sys.executable, "-c", old], capture_output=True, text=True)
    assert done.stderr.startswith("ghat needs Python 3.11 or later.")


def stated():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return list(map(Requirement, project["dependencies"]))


@pytest.mark.parametrize(
    ("python", "system", "machine", "has_wheel"),
    [
        ("3.13", "win32", "AMD64", True),
        ("3.11", "linux", "x86_64", True),
        ("3.12", "darwin", "arm64", True),
        ("3.14", "win32", "AMD64", False),
        ("3.13", "linux", "aarch64", False),
    ],
)
def test_pip_asks_for_mat_io_only_where_it_has_a_wheel(python, system, machine, has_wheel):
    (marker,) = (x.marker for x in stated() if x.name == "mat-io")
    there = {"python_version": python, "sys_platform": system, "platform_machine": machine}
    assert marker.evaluate(there) == has_wheel


def test_all_that_windows_needs_is_pinned():
    def plain(name):
        return name.lower().replace("_", "-")

    windows = {"os_name": "nt", "sys_platform": "win32", "platform_system": "Windows", "extra": ""}
    needed, waiting = set(), stated()
    while waiting:
        each = waiting.pop()
        if plain(each.name) not in needed and (not each.marker or each.marker.evaluate(windows)):
            needed.add(plain(each.name))
            for installed in metadata.distributions(name=each.name):
                waiting += map(Requirement, installed.requires or ())
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    assert "tzdata" in needed
    assert needed - {plain(line.partition("==")[0]) for line in lines} == set()
