"""Limits, damaged files, and files that point outside themselves."""

import contextlib
import io
import json
import random
import sqlite3
import zipfile

import pytest
import xlsxwriter

from ierms_core.errors import Refusal
from ierms_core.files import limits
from tests.ierms_core.files import samples


def test_a_file_past_the_byte_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    with pytest.raises(Refusal, match="limit"):
        read(samples.CLEAN)


def test_a_zip_is_refused_before_it_is_unpacked(read, monkeypatch):
    data = samples.zipped({"stocks.csv": samples.CLEAN + "\n" * 2_000_000})
    monkeypatch.setattr(limits, "MAX_BYTES", 1024**2)
    monkeypatch.delattr(limits, "unpack")
    with pytest.raises(Refusal, match="limit of 1 MB, unpacked"):
        read(data)


def test_a_zip_that_understates_its_size(read):
    data = bytearray(samples.zipped({"stocks.csv": samples.CLEAN * 1000}))
    size = data.rindex(b"PK\x01\x02") + 24
    data[size : size + 4] = (100).to_bytes(4, "little")
    with pytest.raises(Refusal, match="damaged"):
        read(bytes(data))


def test_too_many_rows(read):
    with pytest.raises(Refusal, match="1,000,000 rows"):
        read("site\n" + "a\n" * 1_000_100)


def test_a_tiny_workbook_that_spans_billions_of_cells(read):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        page = book.add_worksheet()
        page.write("A1", "site")
        page.write("XFD900000", 1)
    with pytest.raises(Refusal, match="limit"):
        read(buffer.getvalue())
    cell = samples.ods_cell("x", 'table:number-columns-repeated="1000"')
    row = f'<table:table-row table:number-rows-repeated="900000">{cell}</table:table-row>'
    with pytest.raises(Refusal, match="limit"):
        read(samples.ods(row))


def test_a_workbook_whose_cells_are_not_numbered(read):
    with zipfile.ZipFile(io.BytesIO(samples.xlsx({"S": [["site"]]}))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    far_row = b'<row r="900000">' + b"<c><v>1</v></c>" * 1000 + b"</row></sheetData>"
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"</sheetData>", far_row)
    with pytest.raises(Refusal, match="limit"):
        read(samples.zipped(parts))


def _pointing_at(other):
    link = {"type": "link", "properties": {"href": other.as_uri(), "type": "ogcwkt"}}
    virtual = f"<OGRVRTDataSource><OGRVRTLayer><SrcDataSource>{other}</SrcDataSource>"
    return [
        virtual,
        samples.zipped({"layer.gpkg": virtual}),
        f'<!DOCTYPE kml [<!ENTITY x SYSTEM "{other.as_uri()}">]><kml><name>&x;</name></kml>',
        f"<kml><NetworkLink><Link><href>{other.as_uri()}</href></Link></NetworkLink></kml>",
        json.dumps({"type": "FeatureCollection", "features": [], "crs": link}),
    ]


def test_a_file_never_leads_to_another(read, tmp_path):
    other = tmp_path / "other.csv"
    other.write_text(samples.CLEAN, "utf-8")
    for content in _pointing_at(other):
        with pytest.raises(Refusal, match="never followed"):
            read(content)


def test_a_projection_that_names_a_grid_file(read, tmp_path):
    with zipfile.ZipFile(io.BytesIO(samples.by_gdal(tmp_path, "a.shp"))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    extension = f',EXTENSION["PROJ4","+proj=longlat +nadgrids={tmp_path}/grid"]]'
    parts["export/a.prj"] = parts["export/a.prj"][:-1] + extension.encode()
    with pytest.raises(Refusal, match="never followed"):
        read(samples.zipped(parts))


def test_a_geopackage_with_a_virtual_table(read, tmp_path):
    samples.by_gdal(tmp_path, "a.gpkg")
    path = tmp_path / "gdal/a.gpkg"
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.execute("CREATE VIRTUAL TABLE notes USING fts5(body)")
    with pytest.raises(Refusal, match="never followed"):
        read(path.read_bytes())


BINARY = ["messy xlsx", "merged xls", "merged ods", "geojson", "geopackage in utm", "kml", "kmz"]


@pytest.mark.parametrize("form", [*BINARY, "shapefile in mercator"])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_cut_or_damaged_file_is_refused_without_a_crash(read, tmp_path, form):
    data = samples.FORMS[form](tmp_path)
    with pytest.raises(Refusal):
        read(data[: len(data) // 3])
    generator = random.Random(1)
    for _attempt in range(10):
        damaged = bytearray(data)
        damaged[generator.randrange(len(data))] ^= 1 << generator.randrange(8)
        with contextlib.suppress(Refusal):
            read(bytes(damaged))
