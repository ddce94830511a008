import pytest

from ierms_core.imports.service import import_file
from ierms_core.roles import COMMAND_LINE


@pytest.fixture
def load(city, tmp_path):
    def load(kind, content, settings=None, into=city, **choices):
        path = tmp_path / "upload"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return import_file(COMMAND_LINE, into, kind, path, settings, **choices)

    return load
