"""The script that Streamlit runs: it frames the chosen page and reports its errors."""

import logging

import streamlit as st

from kicviz.errors import KicvizError
from kicviz.paths import ASSETS
from kicviz.ui.internals import run_again_after_sleep
from kicviz.ui.navigation import current_page
from kicviz.ui.text import literal
from kicviz.ui.uploads import take_key

st.set_page_config(layout="wide", page_icon=str(ASSETS / "icon.svg"))
st.logo(str(ASSETS / "logo.svg"))
st.html(ASSETS / "css" / "app.css")
st.html(ASSETS / "css" / "pages.css")

page = current_page()
st.set_page_config(page_title=f"{page.title} · kicviz")
run_again_after_sleep()
try:
    take_key()
    page.run()
except KicvizError as error:
    st.error(literal(str(error)))
except MemoryError:
    st.error("The server ran out of memory. Try fewer rows, fewer panels or a lower degree.")
except Exception as error:
    logging.getLogger("kicviz").exception("The %s page failed", page.title)
    st.error(
        f"kicviz had an internal error ({type(error).__name__}). Your data and settings are "
        "kept, and the server's log has the details."
    )
