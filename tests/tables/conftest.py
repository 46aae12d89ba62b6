import pytest

from epivane.tables import read_table


@pytest.fixture
def read(tmp_path):
    """Read content from a file whose extension says nothing true about it."""

    def read(content, **options):
        path = tmp_path / "t.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read
