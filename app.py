"""The launcher: `streamlit run app.py`. The pages are chosen in kicviz/ui/router.py."""

import streamlit as st

from kicviz.ui.server import ROUTER, lifespan, routes

app = st.App(ROUTER, routes=routes(), lifespan=lifespan)
