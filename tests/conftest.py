import os

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    """Keep the tests out of the user's cache, and the user's cache out of the tests."""
    os.environ["KICVIZ_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["KICVIZ_MARKS"] = str(tmp_path_factory.mktemp("marks"))
