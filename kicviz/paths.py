"""Where the app's own files and the user's folders are."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent

# A wheel carries the app inside the package; a checkout keeps it beside the package.
APP_ROOT = _PACKAGE.parent if (_PACKAGE.parent / "pyproject.toml").exists() else _PACKAGE / "_app"
ASSETS = APP_ROOT / "assets"


def cache_folder() -> Path:
    """The folder for results that can be computed again: ``KICVIZ_CACHE``, or the system's."""
    return Path(os.environ.get("KICVIZ_CACHE") or platformdirs.user_cache_dir("kicviz"))


def marks_folder() -> Path:
    """The folder for the marks made on Review: ``KICVIZ_MARKS``, or the system's."""
    own = Path(platformdirs.user_state_dir("kicviz"), "marks")
    return Path(os.environ.get("KICVIZ_MARKS") or own)


def data_folder() -> Path:
    """The folder for downloaded data sets: ``KICVIZ_DATA``, or the system's."""
    return Path(os.environ.get("KICVIZ_DATA") or platformdirs.user_data_dir("kicviz"))
