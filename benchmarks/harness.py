"""What every benchmark shares: the result row, timing, peak memory and the peers.

A benchmark is a module `benchmarks/bench_NAME.py` whose `run()` yields `Row`s.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
PEERS = ROOT / "benchmarks" / "peers"
SHARED = Path(os.environ.get("IERMS_SHARED", ROOT.parent / "shared"))

T = TypeVar("T")


@dataclass(frozen=True)
class Row:
    """One line of the table. `met` is None for a figure that has no target."""

    work: str
    ours: str
    peer: str = ""
    figure: str = ""
    target: str = ""
    met: bool | None = None


class Unavailable(Exception):
    """The data or service that a benchmark needs is absent. The table gives the reason."""


def shared_file(name: str) -> Path:
    path = SHARED / name
    if not path.exists():
        raise Unavailable(f"shared/{name} is not beside the checkout")
    return path


def log(message: str) -> None:
    """Report progress on standard error, which keeps the table on standard output clean."""
    print(message, file=sys.stderr, flush=True)


def timed(function: Callable[..., T], *args: Any, **kwargs: Any) -> tuple[T, float]:
    """The function's result and the seconds that it took by the wall clock."""
    started = time.perf_counter()
    result = function(*args, **kwargs)
    return result, time.perf_counter() - started


def duration(seconds: float) -> str:
    if seconds >= 0.9995:
        return f"{seconds:.3g} s" if seconds < 999 else f"{seconds:.0f} s"
    return f"{seconds * 1000:.3g} ms"


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():
        # On Linux getrusage would also count what the parent held when it forked.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def with_peak_memory(function: Callable[..., T], *args: Any) -> tuple[T, float]:
    """Run a module-level function in a fresh process: its result and that process's peak MB."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_measured, function, *args).result()


def _measured(function: Callable[..., T], *args: Any) -> tuple[T, float]:
    return function(*args), peak_megabytes()


@cache
def peer_python() -> Path:
    """The peers' interpreter, with the pinned packages installed on first use."""
    home = Path(os.environ.get("IERMS_PEERS", ROOT / ".venv-peers"))
    python, stamp = home / "bin" / "python", home / "installed.txt"
    requirements = PEERS / "requirements.txt"
    if not python.exists():
        venv.create(home, with_pip=True)
    if not stamp.exists() or stamp.read_text() != requirements.read_text():
        log(f"Installing the peers in {home}")
        install = [python, "-m", "pip", "install", "--quiet", "-r", requirements]
        subprocess.run(install, check=True, stdout=sys.stderr)
        stamp.write_text(requirements.read_text())
    return python


def run_peer(
    script: str,
    request: dict[str, Any],
    arrays: dict[str, np.ndarray] | None = None,
    timeout: float | None = None,
) -> dict[str, Any] | None:
    """Run `benchmarks/peers/SCRIPT.py` and return its answer, or None if it ran past `timeout`."""
    python = peer_python()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "request.json").write_text(json.dumps(request))
        for key, array in (arrays or {}).items():
            np.save(folder / f"{key}.npy", array)
        command = [python, PEERS / f"{script}.py", folder]
        try:
            subprocess.run(command, check=True, stdout=sys.stderr, timeout=timeout)
        except subprocess.TimeoutExpired:
            return None
        return json.loads((folder / "answer.json").read_text())
