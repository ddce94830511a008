import csv
import zipfile

import pyogrio
import pytest
import shapely

from ierms_core.errors import Refusal
from ierms_core.files.fields import Field, Type, position
from ierms_core.files.reader import read_table
from ierms_core.files.sheet import Sheet
from ierms_core.files.writer import FORMATS, write_sheet

NAMES = ["=1+1", "<script>alert(1)</script>", "'=x", "@a;=b", "مصفاة", '007 "x", y', "of:=1+1"]
RING = shapely.box(51, 25, 51.1, 25.1).difference(shapely.box(51.01, 25.01, 51.02, 25.02))
SHEET = Sheet("sites", ["site", "size"], [[name, 1.125] for name in NAMES], [RING] * len(NAMES))


@pytest.mark.parametrize("ending", FORMATS)
def test_what_is_written_reads_back(tmp_path, ending):
    write_sheet(SHEET, path := tmp_path / f"out.{ending}")
    table = read_table(path, (Field("site"), Field("size", Type.NUMBER), position()))
    assert [[row["site"], row["size"]] for row in table.rows] == SHEET.rows
    assert all(row["position"].equals(RING) for row in table.rows)


@pytest.mark.parametrize("ending", ["ods", "xlsx", "geojson", "gpkg", "zip", "kml", "kmz"])
def test_gdal_reads_what_is_written(tmp_path, ending):
    write_sheet(SHEET, path := tmp_path / f"out.{ending}")
    assert pyogrio.read_dataframe(path)["site"].tolist()[:2] == NAMES[:2]


def test_no_cell_is_a_formula(tmp_path):
    for ending in ("csv", "xlsx"):
        write_sheet(SHEET, tmp_path / f"out.{ending}")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not [row for row in csv.reader(file) if row[0][0] in "=+-@"]
    with zipfile.ZipFile(tmp_path / "out.xlsx") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


@pytest.mark.parametrize(
    ("sheet", "ending"),
    [
        (Sheet("s", ["a"], [[1], [2]], [RING, RING.centroid]), "zip"),
        (Sheet("s", ["a"], [["x" * 300]]), "zip"),
        (Sheet("s", ["a"], [["x" * 40_000]]), "xlsx"),
        (Sheet("s", ["a"], [[1]] * 70_000), "xls"),
        (SHEET, "pdf"),
    ],
)
def test_a_format_that_cannot_hold_the_data_leaves_the_old_file(tmp_path, sheet, ending):
    (path := tmp_path / f"out.{ending}").write_text("old")
    with pytest.raises(Refusal, match=r"cannot hold|names no format"):
        write_sheet(sheet, path)
    assert [item.read_text() for item in tmp_path.iterdir()] == ["old"]
