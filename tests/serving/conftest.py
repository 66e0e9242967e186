import pytest

from benchmarks.browser import running
from tests.serving.client import PROBED


@pytest.fixture(scope="package")
def url():
    with running(PROBED) as (url, _):
        yield url
