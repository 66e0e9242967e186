import tracemalloc

import pytest

from kicviz import InverseChristoffel as IC
from kicviz import KernelInverseChristoffel as KIC
from kicviz import KicvizError
from kicviz.scoring import memory
from tests.scoring import oracles


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("model", [IC(12), KIC(degree=12), KIC("rbf", solver="gram")], ids=repr)
def test_a_larger_grid_costs_only_a_few_numbers_a_point(model):
    model.fit(oracles.cloud(200, 2))
    Z = oracles.cloud(60_000, 2, seed=1)
    growth = peak_bytes(lambda: model.outlier_score(Z)) - peak_bytes(
        lambda: model.outlier_score(Z[:20_000])
    )
    assert growth < 8 * 8 * 40_000


def test_the_gram_form_holds_one_matrix_even_when_it_filters():
    X = oracles.cloud(2500, 5)
    assert peak_bytes(lambda: KIC("rbf", keep=0.9).fit(X)) < 1.5 * 8 * 2500**2


@pytest.mark.parametrize(
    ("model", "shape"),
    [
        (KIC(solver="gram"), (6000, 3)),
        (KIC(solver="cg"), (6000, 3)),
        (KIC(solver="feature", degree=9), (20, 500)),
        (KIC(solver="nystroem"), (6000, 3)),
        (IC(3), (6000, 28)),
    ],
    ids=repr,
)
def test_what_cannot_fit_is_refused_before_it_allocates(model, shape, monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 50_000_000)
    X = oracles.cloud(*shape)

    def refused():
        with pytest.raises(KicvizError, match=r"needs .* of memory, but only 50 MB is free"):
            model.fit(X)

    assert peak_bytes(refused) < 10_000_000


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/pod/app\n",
            {
                "pod/app/memory.max": "max",
                "pod/memory.max": "9000",
                "pod/memory.current": "5000",
                "pod/memory.stat": "anon 4000\ninactive_file 300\n",
            },
        ),
        (
            "5:cpu:/x\n4:memory:/not/mounted/here\n",
            {
                "memory/memory.limit_in_bytes": "9000",
                "memory/memory.usage_in_bytes": "5000",
                "memory/memory.stat": "inactive_file 1\ntotal_inactive_file 300\n",
            },
        ),
    ],
    ids=["version 2", "version 1"],
)
def test_a_containers_limit_counts(membership, files, tmp_path, monkeypatch):
    for name, text in {"own": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(memory, "CGROUP", tmp_path)
    monkeypatch.setattr(memory, "OWN_CGROUPS", tmp_path / "own")
    assert memory.available_bytes() == 4300
