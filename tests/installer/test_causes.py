"""pip_said/ holds all that pip 23.2 and 26.3 printed, against faults simulated on loopback."""

import subprocess
import sys
from pathlib import Path

import pytest

from installer import causes
from installer.causes import explained

SAID = Path(__file__).parent / "pip_said"
PYTHON = "Python 3.15, win-amd64"


def said(name, version="26.3"):
    return (SAID / f"{name}-{version}.txt").read_text()


@pytest.mark.parametrize("version", ["23.2", "26.3"])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("refused", "The network cannot be reached"),
        ("timeout", "The network cannot be reached"),
        ("no-dns", "The network cannot be reached"),
        ("proxy-down", "HTTPS_PROXY"),
        ("proxy-407", "The proxy cannot be reached, or refuses"),
        ("self-signed", "certificate is not trusted"),
        ("index-403", "does not offer hatchling"),
        ("no-wheel", f"numba has no wheel for {PYTHON}"),
        ("disk-full", "The disk is full"),
        ("no-permission", "could not be written"),
    ],
)
def test_the_cause_follows_pips_last_lines(name, cause, version):
    pips, _, ours = explained(said(name, version), PYTHON).rpartition("\n\n")
    assert cause in ours
    assert pips.splitlines()[-1] == said(name, version).strip().splitlines()[-1]


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        ("[WinError 5] Accès refusé: 'C:\\\\ghat'", causes.PERMISSION),
        ("[WinError 32] Le processus ne peut pas accéder au fichier", causes.PERMISSION),
        ("[WinError 112] Espace insuffisant sur le disque", causes.DISK),
        ("[WinError 206] Nom de fichier ou extension trop long", causes.LONG_PATH),
    ],
)
def test_windows_errors_are_known_in_any_language(error, cause):
    output = f"ERROR: Could not install packages due to an OSError: {error}"
    assert explained(output, PYTHON).endswith(cause.said())


def test_pips_own_hint_of_a_long_path_is_understood():
    """In a process of its own, since importing pip changes how this one logs and warns."""
    script = (
        "from pip._internal.commands import install; install.WINDOWS = True;"
        "error = FileNotFoundError(2, 'No such file or directory', 'folder/' * 40);"
        "print(install.create_os_error_message(error, False, False))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert explained(output, PYTHON).endswith(causes.LONG_PATH.said())


def test_a_fault_that_a_retry_overcame_is_not_blamed():
    hiccup = said("proxy-407").replace("total=0", "total=4").split("ERROR")[0]
    assert "numba has no wheel" in explained(hiccup + said("no-wheel"), PYTHON)


def test_a_folder_filled_for_another_computer_is_named():
    text = explained(said("no-wheel"), PYTHON, "Python 3.13, windows")
    assert f"has no numba for {PYTHON}. It was filled for: Python 3.13, windows." in text


def test_an_unknown_failure_is_not_guessed_at():
    assert explained("{odd}", PYTHON) == f"{{odd}}\n\n{causes.UNKNOWN.said()}"
