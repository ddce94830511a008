"""The peer's side of `harness.run_peer`."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np


def answer(solve: Callable[..., dict[str, Any]]) -> None:
    """Call `solve` with the request's fields and arrays as keywords, and store what it returns.

    `seconds` is added. It leaves out the interpreter's start, imports and reading the input.
    """
    folder = Path(sys.argv[1])
    request = json.loads((folder / "request.json").read_text())
    arrays = {path.stem: np.load(path) for path in folder.glob("*.npy")}
    started = time.perf_counter()
    result = solve(**request, **arrays)
    result.setdefault("seconds", time.perf_counter() - started)
    (folder / "answer.json").write_text(json.dumps(result))
