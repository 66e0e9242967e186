"""The errors and warnings whose messages are written for the person using kicviz."""


class KicvizError(ValueError):
    """A request that cannot be served. The message names the cause, on one line."""


class KicvizWarning(UserWarning):
    """A result that was computed, but that needs a caveat."""
