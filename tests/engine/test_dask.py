import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from kicviz import Detector
from tests.engine.tables import parcels

MANUAL = Path(__file__).parents[2] / "docs" / "detector.md"


@pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")
def test_the_manuals_cluster_finds_what_one_process_does(tmp_path):
    detector, table = Detector().fit(parcels()), parcels(900, seed=1)
    detector.save(tmp_path / "parcels.kicviz")
    (tmp_path / "parcels.parquet").mkdir()
    for start in (0, 300, 600):
        table[start : start + 300].to_parquet(tmp_path / f"parcels.parquet/{start}.pq", index=True)
    example = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.S)[-1]
    script = example.replace("n_workers=2", "n_workers=2, host='127.0.0.1', dashboard_address=None")
    script = script.replace(
        "        worst =", "        findings.compute().to_pickle('all')\n        worst ="
    )
    (tmp_path / "example.py").write_text(script)

    printed = subprocess.check_output([sys.executable, "example.py"], cwd=tmp_path, text=True)
    assert "weight is" in printed.splitlines()[0]
    found, expected = pd.read_pickle(tmp_path / "all"), detector.check(table).drop(columns="rank")
    assert found["score"].tolist() == pytest.approx(expected["score"].tolist())
    assert found["outlier"].tolist() == expected["outlier"].tolist()
    assert found["reason"].dropna().to_dict() == expected["reason"].dropna().to_dict()
