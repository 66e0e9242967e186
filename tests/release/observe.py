"""What programs, links and stored files can see of kicviz.

To pin a release, run this file with that release first on the path:

    PYTHONPATH=CHECKOUT python tests/release/observe.py tests/release/COMMIT
"""

import argparse
import base64
import contextlib
import csv
import importlib
import inspect
import io
import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np

import kicviz
from kicviz.cli import main

PARCELS = Path(__file__).with_name("parcels.csv")

ESTIMATORS = {
    "ic": ("InverseChristoffel", {}, 3),
    "kic-feature": ("KernelInverseChristoffel", {"keep": 0.7}, 3),
    "kic-gram": ("KernelInverseChristoffel", {"kernel": "rbf", "novelty": True}, 3),
    "kic-cg": ("KernelInverseChristoffel", {"kernel": "rbf", "solver": "cg", "C": 5.0}, 3),
    "kic-nystroem": ("KernelInverseChristoffel", {"kernel": "rbf", "solver": "nystroem"}, 3),
    "kic-plane": ("KernelInverseChristoffel", {"kernel": "rbf", "sigma": 2.0}, 2),
    "auto": ("AutoChristoffel", {}, 3),
    "auto-plane": ("AutoChristoffel", {"novelty": True}, 2),
    "knn": ("KNN", {}, 3),
    "ksp": ("KSP", {}, 3),
    "ksp2": ("KSP2", {}, 3),
    "inf": ("INF", {}, 3),
    "iforest": ("IForest", {"n_estimators": 10}, 3),
    "lof": ("LOF", {}, 3),
}

COMMANDS = [
    *(f"--method {name}" for name in ("ic", "kic", "kic2", "rbf", "rbf2", "knn", "ksp", "ksp2")),
    *(f"--method {name} --seed 3" for name in ("inf", "iforest")),
    "--method lof --top 4 --scaling robust",
    "--sigma 1.5 --C 20 --keep 0.9 --ignore price",
    "--degree 3 --features weight..length --missing skip",
    "--method kic --include depot,sent",
    "--method rbf --train FILE",
]

LINKS = [
    "",
    "data=mnist&panels=knn,ic:2&k=20&lasso=0,0,0.3,0,0.3,0.3,0,0.3&view=0.1,0.1,1",
    "data=moons&panels=kic,rbf,kic2&d=3&C=20&sigma=0.3&keep=0.8&k=10&rows=3,499",
    "data=wine&map=pca&panels=ic,rbf",
    "data=wine&map=pca&on=features&panels=kic,rbf,rbf2",
    "data=wine&map=pca&on=features&panels=rbf,rbf2,lof&sigma=0.3",
]


def signatures():
    """Each public callable's parameters in order, with their defaults, and each class's members."""
    found = {}
    for name in kicviz.__all__:
        thing = getattr(kicviz, name)
        if inspect.isclass(thing) and issubclass(thing, Exception):
            found[name] = {"parameters": [], "members": [base.__name__ for base in thing.__mro__]}
            continue
        parameters = inspect.signature(thing).parameters.values()
        members = dir(thing) if inspect.isclass(thing) else []
        found[name] = {
            "parameters": [[p.name, p.kind.name, repr(p.default)] for p in parameters],
            "members": [m for m in members if not m.startswith("_") and "_request" not in m],
        }
    return found


def flags():
    found = {}
    for command in ("serve", "score", "benchmark"):
        parser = argparse.ArgumentParser()
        importlib.import_module(f"kicviz.cli.{command}").add_arguments(parser)
        found[command] = sorted(word for word in parser._option_string_actions)
    return found


def scored(arguments):
    """The columns that `kicviz score` writes, and the three that it adds."""
    words = [str(PARCELS) if word == "FILE" else word for word in arguments.split()]
    out = io.TextIOWrapper(io.BytesIO())
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        assert main(["score", str(PARCELS), *words]) == 0
    header, *rows = csv.reader(out.buffer.getvalue().decode().splitlines())
    return {
        "header": header,
        "score": [float(row[-3] or -1) for row in rows],
        "outlier": "".join(row[-1] or "-" for row in rows),
    }


def shown(link):
    """What Explore shows for a link: each panel's settings and first rows, and the selection."""
    from streamlit.testing.v1 import AppTest

    from kicviz.ui.server import ROUTER
    from kicviz.view import frames, settings

    query = dict(part.split("=") for part in link.split("&") if part)
    app = AppTest.from_file(ROUTER, default_timeout=300)
    app.query_params.update(query, tab="scores")
    scene = app.run().session_state["scene"]
    panels = {}
    for panel in settings.read_panels(query):
        frame = frames.frame(scene, {**query, "panel": panel.name, "preview": ""})
        rows = np.frombuffer(base64.b64decode(frame["leaders"]["rows"]), "<i4")
        panels[panel.name] = [frame["caption"], rows[:8].tolist()]
    return {
        "panels": panels,
        "sliders": {name: settings.read_sliders(scene, query)[name] for name in ("k", "keep")},
        "view": np.round(settings.read_view(scene, query), 4).tolist(),
        "selection": scene.row_numbers[settings.read_selection(scene, query)].tolist(),
    }


def rows_for(name):
    """Training rows and queries for one of ``ESTIMATORS``."""
    p = ESTIMATORS[name][2]
    n = 900 if name == "kic-plane" else 60
    X = np.sin(np.arange((n + 8) * p).reshape(-1, p) ** 2.0) * np.linspace(1, 2, n + 8)[:, None]
    return X[:n], np.vstack([X[n:] * 1.3, X[:2]])


def answers(model, Z):
    found = {
        "outlier_score": model.outlier_score(Z),
        "decision_function": model.decision_function(Z),
        "predict": model.predict(Z),
        "decision_scores_": model.decision_scores_[:10],
    }
    if hasattr(model, "ridge_weights"):
        found["ridge_weights"] = model.ridge_weights(Z[:1])[0, :20]
    return {name: values.tolist() for name, values in found.items()}


def pin(folder):
    warnings.simplefilter("ignore")
    pickles = {}
    for name, (estimator, settings, _) in ESTIMATORS.items():
        X, Z = rows_for(name)
        model = getattr(kicviz, estimator)(**settings).fit(X)
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(model))
        pickles[name] = {
            "answers": answers(model, Z),
            "attributes": sorted(a for a in vars(model) if not a.startswith("_")),
            "solver": getattr(model, "solver_", None),
        }
    parts = {
        "signatures": signatures(),
        "flags": flags(),
        "default_header": scored("")["header"],
        "commands": {command: scored(command) for command in COMMANDS},
        "links": {link: shown(link) for link in LINKS},
        "pickles": pickles,
    }
    lines = (f"{json.dumps(name)}: {json.dumps(part)}" for name, part in parts.items())
    (folder / "pinned.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    pin(Path(sys.argv[1]))
