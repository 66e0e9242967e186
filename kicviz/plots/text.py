"""A person's text inside a Plotly figure."""

import html


def plain(text: object) -> str:
    """Escape ``text`` so that Plotly reads no tag, template or formula in it."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")
