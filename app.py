"""The launcher: `streamlit run app.py`. The pages are chosen in kicviz/ui/router.py."""

import streamlit as st

from kicviz.ui.internals import keep_uploads_in_memory
from kicviz.ui.server import ROUTER, lifespan, routes

keep_uploads_in_memory()
app = st.App(ROUTER, routes=routes(), lifespan=lifespan)
