"""What can be told of a computer without running a job on it."""

import os
import platform
import shutil
import socket
import sysconfig
import tempfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from filelock import FileLock

from app.doctor.findings import Finding
from ghat_engine import __version__
from ghat_engine.errors import Message
from ghat_engine.files import kernel_cache, workspace, write_atomically

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "pyarrow", "geopandas", "dash", "celery")
_LEAST_GB, _AMPLE_GB = 0.1, 1.0


def _version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _software() -> Iterator[Finding]:
    text = Message(
        "ghat {version}, with Python {python} on {system}.",
        version=__version__,
        python=f"{platform.python_version()} ({sysconfig.get_platform()})",
        system=platform.platform(),
    )
    yield Finding("ok", text)
    versions = {name: _version(name) for name in _LIBRARIES}
    present = ", ".join(f"{name} {version}" for name, version in versions.items() if version)
    yield Finding("ok", Message("Libraries: {names}.", names=present))
    if missing := ", ".join(name for name in versions if not versions[name]):
        yield Finding("fault", Message("Missing: {names}. Install ghat again.", names=missing))
    if version := _version("mat-io"):
        text = Message("mat-io {version} is there, to import posteriors.", version=version)
        yield Finding("ok", text)
    else:
        yield Finding("note", Message("mat-io is absent. Only the import of posteriors needs it."))


def _processor() -> Finding:
    try:
        from llvmlite import binding

        name, features = binding.get_host_cpu_name(), binding.get_host_cpu_features()
    except (ImportError, OSError, RuntimeError) as error:
        return Finding("fault", Message("The compiler cannot be loaded."), (str(error),))
    vectors = {"avx2": "AVX2", "avx512f": "AVX-512", "neon": "NEON"}
    has = [shown for feature, shown in vectors.items() if features.get(feature)]
    text = Message(
        "Processor: {name}. Cores: {cores}.", name=", ".join([name, *has]), cores=os.cpu_count()
    )
    if "avx2" in features and not features["avx2"]:  # Only x86 processors are asked.
        return Finding("note", Message("{what} Without AVX2, ghat is slower.", what=text))
    return Finding("ok", text)


def _free_gigabytes(folder: Path) -> float:
    """Raises unless a file can be locked and replaced there, or where it would be made."""
    nearest = next((x for x in (folder, *folder.absolute().parents) if x.exists()), folder)
    with tempfile.TemporaryDirectory(prefix=".doctor-", dir=nearest) as trial:
        with FileLock(Path(trial) / "lock", timeout=0):
            write_atomically(Path(trial) / "file", b"ghat")
        return shutil.disk_usage(trial).free / 1e9


def _folder(name: Message, folder: Path, variable: str) -> Finding:
    where = Message("{name}, {folder}", name=name, folder=str(folder))
    try:
        free = _free_gigabytes(folder)
    except (OSError, NotImplementedError) as error:  # The latter, where files cannot be locked.
        text = Message(
            "It cannot be written to ({reason}). Set {variable} to another folder.",
            reason=getattr(error, "strerror", None) or str(error),
            variable=variable,
        )
        return Finding("fault", text.at(where))
    if free < _AMPLE_GB:
        text = Message("Its disk is nearly full, with {free:.2f} GB free.", free=free)
        return Finding("fault" if free < _LEAST_GB else "note", text.at(where))
    text = Message("It can be written to, with {free:,.0f} GB free.", free=free)
    return Finding("ok", text.at(where))


def _port(port: int) -> Finding:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        text = Message(
            "Port {port} cannot be used ({reason}). Unless ghat is running there already, choose "
            "another with --port.",
            port=str(port),
            reason=os.strerror(error.errno or 0) if os.name == "posix" else error.strerror,
        )
        return Finding("note", text)
    return Finding("ok", Message("Port {port} is free.", port=str(port)))


def findings(port: int) -> Iterator[Finding]:
    yield from _software()
    yield _processor()
    yield _folder(Message("Workspace"), workspace(), "GHAT_HOME")
    yield _folder(Message("Kernel cache"), kernel_cache(), "NUMBA_CACHE_DIR")
    yield _port(port)
