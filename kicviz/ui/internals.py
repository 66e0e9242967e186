"""Every call into Streamlit or Starlette that their manuals do not promise.

No other module may make one. tests/ui/test_internals.py fails when one of them changes, so run it
before raising the cap on Streamlit's version.
"""

from collections.abc import Callable, Sequence

from starlette.formparsers import MultiPartParser
from streamlit.delta_generator import DeltaGenerator as Container
from streamlit.navigation.page import Page
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.scriptrunner_utils.script_requests import ScriptRequestType

__all__ = ["Container", "Page"]


def run_streamlit(words: Sequence[str]) -> None:
    """Do in this process what the command ``streamlit`` does with ``words``."""
    from streamlit.web.cli import main

    main(list(words), standalone_mode=False)


def keep_uploads_in_memory() -> None:
    """Starlette moves an upload of over 1 MB to a temporary file, unless its limit is zero.

    Streamlit's own limit on the size of a request still holds.
    """
    MultiPartParser.spool_max_size = 0


def drop_uploaded_file(file_id: str) -> None:
    """Streamlit would keep every file that a session has sent for as long as the session."""
    context = get_script_run_ctx()
    if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        remove(context.session_id, file_id)


def watch_run() -> Callable[[], bool]:
    """A test of whether this run of a page is over: replaced, finished, or its tab closed.

    Take it in the script's thread; any thread may call it. Outside a page it is always false.
    """
    context = get_script_run_ctx(suppress_warning=True)
    requests = context.script_requests if context else None
    return lambda: requests is not None and requests._state is ScriptRequestType.STOP


def stop_if_stale() -> None:
    """In the script's thread, end this run quietly if it was replaced or its tab has closed."""
    if context := get_script_run_ctx(suppress_warning=True):
        context.yield_check()
