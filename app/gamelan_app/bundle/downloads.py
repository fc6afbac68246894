"""Fetches pinned wheels with pip, once, into a cache that every checkout shares."""

import hashlib
import importlib.util
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gamelan_app.bundle.pins import PYTHON_VERSION, Wheel


class BuildError(Exception):
    """The site cannot be built or served; the message says why."""


def cache_folder() -> Path:
    if chosen := os.environ.get("GAMELAN_CACHE"):
        return Path(chosen).resolve()
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(base) / "gamelan-workbench"


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def report(step: str) -> None:
    print(step, file=sys.stderr, flush=True)


@contextmanager
def finished_folder(folder: Path) -> Iterator[Path]:
    """A scratch folder that becomes `folder` only once it is whole, so a broken run leaves nothing."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as parent:
        scratch = Path(parent) / "new"
        scratch.mkdir()
        yield scratch
        if not folder.exists():  # another build may have got there first
            scratch.rename(folder)


def fetch(wheel: Wheel) -> Path:
    """The cached file of `wheel`, downloaded if it is missing or damaged."""
    cached = cache_folder() / "wheels" / f"{wheel.name}-{wheel.sha256[:16]}.whl"
    if cached.is_file() and sha256(cached.read_bytes()) == wheel.sha256:
        return cached
    report(f"Downloading {wheel.name} {wheel.version}")
    cached.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cached.parent) as scratch:
        download = _pip_download(wheel, Path(scratch))
        if sha256(download.read_bytes()) != wheel.sha256:
            raise BuildError(f"{download.name} does not match its pinned hash, so it was not used.")
        download.replace(cached)
    return cached


def _pip_download(wheel: Wheel, folder: Path) -> Path:
    command = [
        *_pip(),
        *("download", "--quiet", "--no-deps", "--only-binary", ":all:", "--ignore-requires-python"),
        *("--python-version", PYTHON_VERSION, "--platform", wheel.platform, "--dest", str(folder)),
        f"{wheel.name}=={wheel.version}",
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        cause = "\n".join(done.stderr.strip().splitlines()[-3:])
        raise BuildError(f"Could not download {wheel.name}. The first build needs the network.\n{cause}")
    return next(folder.glob("*.whl"))


def _pip() -> list[str]:
    if importlib.util.find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    # Environments made by uv or pipx have no pip, but Python keeps a runnable copy for ensurepip.
    ensurepip = importlib.util.find_spec("ensurepip")
    places = [Path(ensurepip.origin).parent / "_bundled"] if ensurepip and ensurepip.origin else []
    for place in [*places, Path("/usr/share/python-wheels")]:
        for wheel in place.glob("pip-*.whl"):
            return [sys.executable, str(wheel / "pip")]
    raise BuildError("This Python has no pip. Install it (on Debian or Ubuntu: apt install python3-venv).")
