"""Public data and reference answers, read in place from the folder beside the checkout."""

import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("IERMS_SHARED", Path(__file__).resolve().parents[2] / "shared"))


def shared_file(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"shared/{name} is not beside the checkout")
    return path
