"""A host that is not Streamlit: a bare page, whose transport is a function in this process."""

from kicviz.errors import KicvizError
from kicviz.view.assets import SCRIPTS, styles
from kicviz.view.palette import FOR_VIEWS
from kicviz.view.questions import QUESTIONS

_MOUNT = """async ([name, data, palette]) => {
    const { mount } = await import("./mount.js");
    const { default: Kind } = await import(`./${name}.js`);
    const look = {
        dark: true, background: "#112233", text: "#eeddcc", accent: "teal", font: "serif",
    };
    Object.assign(window, { events: [], asked: [], stalled: false });
    const ask = (question, query, signal) => {
        asked.push({ question, query, signal, stalled });
        return stalled ? new Promise(() => {}) : answer(question, query);
    };
    window.view = mount(Kind, document.body, { ask, send: (event) => events.push(event) });
    window.update = (data) => view.update(data, look, palette);
    update(data);
}"""


def host(page, name, data, scene):
    """Show a view. The page keeps its ``events`` and what it ``asked``, and can be ``stalled``."""

    def serve(route):
        if script := SCRIPTS.get(route.request.url.rpartition("/")[2]):
            route.fulfill(path=script, content_type="text/javascript")
        else:
            html = f"<!doctype html><style>{styles(name)}</style>"
            route.fulfill(body=html, content_type="text/html; charset=utf-8")

    def answer(question, query):
        try:
            return QUESTIONS[question](scene, query)
        except KicvizError as error:
            return {"error": str(error)}

    page.route("**/*", serve)  # So nothing is asked of a server.
    page.expose_function("answer", answer)
    page.goto("http://127.0.0.1/")
    page.evaluate(_MOUNT, [name, data, FOR_VIEWS])
