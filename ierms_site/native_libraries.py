"""Finds GDAL and GEOS inside the pyogrio and Shapely wheels, so no system package is needed."""

import ctypes
from importlib.util import find_spec
from pathlib import Path


def _bundled(package: str, pattern: str) -> str | None:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        return None
    folder = Path(spec.origin).parent
    # Linux and Windows wheels keep libraries beside the package, macOS wheels inside it.
    for libraries in (folder.with_name(f"{package}.libs"), folder / ".dylibs"):
        for path in sorted(libraries.glob(pattern)):
            return str(path)
    return None


def gdal_path() -> str | None:
    return _bundled("pyogrio", "*gdal*")


def geos_path() -> str | None:
    # The C interface has no search path of its own, so the library under it is loaded first.
    if core := _bundled("shapely", "*geos[-.]*"):
        ctypes.CDLL(core)
    return _bundled("shapely", "*geos_c*")
