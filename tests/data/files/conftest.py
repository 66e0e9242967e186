import pytest

from kicviz import load_file


@pytest.fixture
def load(tmp_path):
    """Save text or bytes under a name, and load the file."""

    def load(content, name="table.csv", **choices):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_file(path, **choices)

    return load
