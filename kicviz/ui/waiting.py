"""A page's run waits for its jobs only while its visitor is still there."""

from kicviz.stopping import checked_by
from kicviz.ui.internals import stop_if_stale

# Decorates a page's function.
stops_when_left = checked_by(stop_if_stale)
