"""The one writer behind every export. The file's ending names its format."""

import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ierms_core.errors import Refusal
from ierms_core.files import write_layers as layers
from ierms_core.files import write_tables as tables
from ierms_core.files.sheet import Sheet
from ierms_core.text import gettext as _


@dataclass(frozen=True)
class Format:
    label: str
    content_type: str
    write: Callable[[Sheet, Path], None]


_XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMATS = {
    "xlsx": Format("XLSX", _XLSX_TYPE, tables.write_xlsx),
    "csv": Format("CSV", "text/csv", partial(tables.write_delimited, separator=",")),
    "tsv": Format(
        "TSV", "text/tab-separated-values", partial(tables.write_delimited, separator="\t")
    ),
    "xls": Format("XLS", "application/vnd.ms-excel", tables.write_xls),
    "ods": Format("ODS", tables.ODS_TYPE, tables.write_ods),
    "geojson": Format("GeoJSON", "application/geo+json", layers.write_geojson),
    "gpkg": Format("GeoPackage", "application/geopackage+sqlite3", layers.write_geopackage),
    "zip": Format("Shapefile", "application/zip", layers.write_shapefile),
    "kml": Format("KML", "application/vnd.google-earth.kml+xml", layers.write_kml),
    "kmz": Format("KMZ", "application/vnd.google-earth.kmz", layers.write_kmz),
}


def format_named(ending: str) -> Format:
    if found := FORMATS.get(ending.lower().removeprefix(".")):
        return found
    message = _(
        "The ending “%(ending)s” names no format. Use one of: %(known)s (a Shapefile is .zip)."
    )
    raise Refusal(message % {"ending": ending, "known": ", ".join(FORMATS)})


def write_sheet(sheet: Sheet, path: Path) -> None:
    """An existing file is replaced only by a complete new one."""
    path = Path(path)
    chosen = format_named(path.suffix)
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, f"draft{path.suffix.lower()}")
            chosen.write(sheet, draft)
            os.replace(draft, path)
    except OSError as error:
        message = _("“%(path)s” cannot be written: %(cause)s.")
        raise Refusal(message % {"path": path, "cause": error.strerror}) from error
