import pytest

from kicviz import load_file
from tests.engine.stones import stones


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read(frame, **choices):
        path = tmp_path_factory.mktemp("table") / "stones.csv"
        frame.to_csv(path, index=False)
        return load_file(path, **choices)

    return read


@pytest.fixture(scope="module")
def dataset(read):
    return read(stones())
