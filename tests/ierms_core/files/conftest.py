import pytest

from ierms_core.files.fields import Field, Type, position
from ierms_core.files.reader import read_table
from ierms_core.files.table import Options

STOCKS = (
    Field("site", Type.TEXT, ("facility", "plant"), required=True),
    Field("site_id", Type.ID),
    position(),
    Field("chemical", Type.TEXT, ("substance",), required=True),
    Field("cas", Type.CAS, ("cas no",)),
    Field("quantity", Type.NUMBER, ("qty", "amount", "tonnes"), True, unit="t", adds=True),
    Field("headcount", Type.WHOLE),
    Field("date", Type.DATETIME),
)


@pytest.fixture
def read(tmp_path):
    def read(content, fields=STOCKS, near=None, **options):
        path = tmp_path / "upload"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, fields, Options(**options), near=near)

    return read
