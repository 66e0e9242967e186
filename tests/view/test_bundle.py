import json
import subprocess

from kicviz.view.assets import SCRIPTS
from kicviz.view.bundle import bundle

# streamlit.js finds the server by its own address, so it is only ever loaded from there.
# swipes.js is no module, but a script for the page.
NAMES = sorted(name.removesuffix(".js") for name in SCRIPTS.keys() - {"streamlit.js", "swipes.js"})


def node(script):
    command = ["node", "--input-type=module"]
    done = subprocess.run(command, input=script, capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


def test_the_bundle_exports_what_node_finds_in_the_modules():
    listing = """console.log(JSON.stringify(Object.fromEntries(
        Object.entries(modules).map(([name, parts]) => [name, Object.keys(parts).sort()]))));"""
    addresses = {name: SCRIPTS[f"{name}.js"].as_uri() for name in NAMES}
    imported = ", ".join(f"{name}: await import('{url}')" for name, url in addresses.items())
    assert node(bundle(*NAMES) + listing) == node(f"const modules = {{ {imported} }};{listing}")


def test_a_bundle_holds_only_what_is_needed():
    listing = "console.log(JSON.stringify(Object.keys(modules)));"
    assert node(bundle("mount") + listing) == ["dom", "theme", "mount"]
