"""One small inventory, and the ways in which people save it."""

import io
import json
import zipfile
from datetime import date

import pyproj
import xlsxwriter
import xlwt

HEADER = ["site", "lat", "lon", "chemical", "cas", "quantity_t"]
ROWS = [
    ["Café plant", 25.9, 51.55, "Propylene", "115-07-1", 1250.5],
    ["Café plant", 25.9, 51.55, "Vinyl chloride", "75-01-4", 12],
    ["Tank farm", 25.925, 51.5625, "Ammonia", "7664-41-7", 60.25],
]
CLEAN = "\n".join(",".join(map(str, row)) for row in [HEADER, *ROWS]) + "\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",").replace("1250,5", "1.250,5")
ARABIC_DIGITS = str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def xlsx(sheets, merges=()):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            page = book.add_worksheet(name)
            for number, row in enumerate(rows):
                page.write_row(number, 0, row)
        for top, left, bottom, right in merges:
            page.merge_range(top, left, bottom, right, rows[top][left])
    return buffer.getvalue()


def messy_workbook(site_header="Plant"):
    rows = [
        ["Hazardous stocks, first quarter"],
        [],
        [site_header, "Latitude ", "LONGITUDE", "Substance", "CAS No.", "Amount (kg)"],
        ["Café plant", 25.9, 51.55, "Propylene  [1-Propene]", 115071, "1,250,500"],
        ["", "", "", " vinyl CHLORIDE", date(1975, 1, 4), 12000],
        [],
        [
            "Tank farm",
            "25°55'30\"N",
            "51°33'45\"E",
            "Ammonia (anhydrous)",
            "007664-41-7",
            "60.25 t",
        ],
        ["Total", "", "", "", "", 1322750],
    ]
    merges = [(0, 0, 0, 5), (3, 0, 4, 0), (3, 1, 4, 1), (3, 2, 4, 2)]
    return xlsx({"Read me": [["Ask the control room."]], "Q1": rows}, merges)


def xls():
    book, buffer = xlwt.Workbook(), io.BytesIO()
    page = book.add_sheet("Stocks")
    page.write_merge(1, 2, 0, 0, ROWS[0][0])
    for number, row in enumerate([HEADER, *ROWS]):
        for column, cell in enumerate(row):
            if (number, column) not in ((1, 0), (2, 0)):
                page.write(number, column, cell)
    book.save(buffer)
    return buffer.getvalue()


def ods(rows_xml):
    base = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{n}="{base}:{n}:1.0"' for n in ("office", "table", "text"))
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="S">{rows_xml}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def ods_cell(value, attributes=""):
    kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    return (
        f"<table:table-cell {attributes} office:value-type={kind}>"
        f"<text:p>{value}</text:p></table:table-cell>"
    )


def merged_ods():
    rows = [[ods_cell(value) for value in row] for row in [HEADER, *ROWS]]
    rows[1][0] = ods_cell(ROWS[0][0], 'table:number-rows-spanned="2"')
    rows[2][0] = "<table:covered-table-cell/>"
    return ods("".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows))


def geojson(code=None):
    project = pyproj.Transformer.from_crs(4326, code or 4326, always_xy=True).transform
    features = [
        {
            "type": "Feature",
            "properties": {"site": site, "chemical": chemical, "cas": cas, "quantity_t": tonnes},
            "geometry": {"type": "Point", "coordinates": project(lon, lat)},
        }
        for site, lat, lon, chemical, cas, tonnes in ROWS
    ]
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    document = {"type": "FeatureCollection", "features": features} | ({"crs": crs} if code else {})
    return json.dumps(document).encode()


def by_gdal(folder, name, code=32639, without=(), **settings):
    """The inventory as GDAL writes it, which owes nothing to our writer."""
    import geopandas

    folder = folder / "gdal"
    folder.mkdir()
    geopandas.read_file(io.BytesIO(geojson())).to_crs(code).to_file(folder / name, **settings)
    if not name.endswith(".shp"):
        return (folder / name).read_bytes()
    parts = [part for part in folder.iterdir() if part.suffix not in without]
    return zipped({f"export/{part.name}": part.read_bytes() for part in parts})


def _table(header, template):
    lines = (template.format(*row, lb=row[5] * 1000 / 0.45359237) for row in ROWS)
    return "\n".join([header, *lines])


def _text_forms():
    return {
        "semicolons and decimal commas": GERMAN,
        "tabs": CLEAN.replace(",", "\t"),
        "separator line": "sep=|\n" + CLEAN.replace(",", "|"),
        "thousands": CLEAN.replace("1250.5", '"1,250.5"'),
        "spaced thousands": GERMAN.replace("1.250", "1\xa0250"),
        "arabic-indic digits": CLEAN.translate(ARABIC_DIGITS),
        "title and totals": f"Stocks, 2024\n\n{CLEAN}\n,,,,,\nTotal,77.725,154.6,,,1322.75\n",
        "old line ends": CLEAN.replace("\n", "\r"),
        "units row": CLEAN.replace("quantity_t\n", "quantity\n,deg,deg,,,tonnes\n"),
        "unit twice": CLEAN.replace("quantity_t\n", "quantity_t\n,-,-,,,t\n"),
        "synonyms": _table(
            " FACILITY ,Latitude,Long,Substance,CAS #,Qty in tonnes", "{} , {},{},{},{},{}"
        ),
        "pounds": _table("site,lat,lon,chemical,cas,quantity_lb", "{},{},{},{},{},{lb}"),
        "unit column": _table("site,lat,lon,chemical,cas,qty,UoM", "{},{},{},{},{},{lb},Lbs"),
        "unit in cell": _table("site,lat,lon,chemical,cas,qty", "{},{},{},{},{},{} tonnes"),
        "volume": _table(
            "site,lat,lon,chemical,cas,qty (m³),density (kg/m3)", "{},{},{},{},{},{},1000"
        ),
        "one cell": _table("site,location,chemical,cas,tonnes", '{},"({}, {})",{},{},{}'),
        "wkt": _table("site,WKT,chemical,cas,quantity_t", "{0},POINT ({2} {1}),{3},{4},{5}"),
        "degrees and minutes": CLEAN.replace("25.9,", "25° 54' N,").replace("51.55,", "E51 33,"),
        "mangled cas": CLEAN.replace("115-07-1", "115-7-1")
        .replace("75-01-4", "04/01/1975")
        .replace("7664-41-7", "7664417"),
    }


FORMS = {
    **{name: lambda folder, text=text: text.encode() for name, text in _text_forms().items()},
    "byte-order mark": lambda folder: CLEAN.encode("utf-8-sig"),
    "utf-16": lambda folder: CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda folder: CLEAN.encode("utf-16-be"),
    "windows-1252": lambda folder: GERMAN.encode("cp1252"),
    "zipped csv": lambda folder: zipped({"a/stocks.csv": CLEAN, "__MACOSX/a/._stocks.csv": "x"}),
    "messy xlsx": lambda folder: messy_workbook(),
    "merged xls": lambda folder: xls(),
    "merged ods": lambda folder: merged_ods(),
    "geojson": lambda folder: geojson(),
    "geojson in utm": lambda folder: geojson(32639),
    "geopackage in utm": lambda folder: by_gdal(folder, "a.gpkg"),
    "shapefile in mercator": lambda folder: by_gdal(folder, "a.shp", 3857),
    "shapefile without code page": lambda folder: by_gdal(folder, "a.shp", without=[".cpg"]),
    "kml": lambda folder: by_gdal(folder, "a.kml", 4326, driver="KML"),
    "kmz": lambda folder: by_gdal(folder, "a.kmz", 4326, driver="LIBKML"),
}
