"""The promises about the package as a whole."""

import ast
import subprocess
import sys
from pathlib import Path

import kicviz

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "scoring": set(),
    "data": set(),
    "engine": {"scoring", "data"},
    "paper": {"engine", "scoring", "data"},
    "view": {"engine", "scoring", "data"},
    "report": {"plots", "view", "engine", "scoring", "data"},
    "notebook": {"view", "engine", "scoring", "data"},
    "cli": {"ui", "report", "paper", "engine", "scoring", "data"},
    "plots": {"view", "paper", "engine", "scoring", "data"},
    "ui": {"report", "plots", "view", "paper", "engine", "scoring", "data"},
}


def test_importing_the_library_loads_nothing_of_the_app():
    code = "import sys, kicviz; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "kicviz" in loaded
    assert {"streamlit", "plotly", "openTSNE"}.isdisjoint(loaded)


def test_imports_run_one_way():
    for layer, allowed in MAY_IMPORT.items():
        for path in (ROOT / "kicviz" / layer).rglob("*.py"):
            nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            modules = [node.module.split(".") for node in nodes if isinstance(node, ast.ImportFrom)]
            layers = {parts[1] for parts in modules if parts[0] == "kicviz" and parts[1:]}
            assert layers & MAY_IMPORT.keys() <= {layer, *allowed}, path


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    assert [name for name in kicviz.__all__ if f"`{name}" not in manual] == []
