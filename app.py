"""The launcher: `streamlit run app.py`. The pages are chosen in kicviz/ui/router.py."""

import streamlit as st
from starlette.middleware import Middleware

from kicviz.ui.cookie import GiveCookie
from kicviz.ui.guard import Guard
from kicviz.ui.internals import keep_uploads_in_memory, tell_downloads_apart
from kicviz.ui.server import ROUTER, lifespan, routes
from kicviz.ui.visitors import start_sweeping

keep_uploads_in_memory()
tell_downloads_apart()
start_sweeping()
app = st.App(
    ROUTER,
    routes=routes(),
    middleware=[Middleware(Guard), Middleware(GiveCookie)],
    lifespan=lifespan,
)
