import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import kicviz
from kicviz import Detector, KicvizError, KicvizWarning
from kicviz.scoring.methods import METHODS
from tests.engine.tables import parcels

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")

TABLE, NEW = parcels(), parcels(60, seed=1)
NUMBERS = ["volume", "weight", "price"]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_names_the_wrong_cell_and_what_rows_like_it_have(method):
    findings = Detector(method).fit(TABLE).findings_
    assert list(findings) == ["score", "rank", "outlier", "column", "expected", "reason"]
    assert sorted(findings["rank"]) == list(range(1, 201))
    assert (findings["reason"].notna() == findings["outlier"]).all()
    wrong = Detector(method, top=200).fit(TABLE).findings_.loc[17]
    assert wrong["column"] == "weight"
    assert wrong["rank"] == 1 or method in ("ksp", "ksp2", "inf", "iforest")
    assert wrong["expected"] == pytest.approx(TABLE["weight"][17] / 10, rel=0.15)
    assert wrong["reason"].startswith(f"weight is {TABLE['weight'][17]:g}. Rows like it, with ")


def test_the_preparation_is_scikit_learns_fitted_on_the_training_rows():
    steps = make_pipeline(SimpleImputer(strategy="median"), StandardScaler())
    prepared = make_column_transformer((steps, NUMBERS)).fit(TABLE)
    model = kicviz.KernelInverseChristoffel("rbf", sigma=0.7, novelty=True)
    model.fit(prepared.transform(TABLE))
    detector = Detector("rbf", sigma=0.7).fit(TABLE)
    np.testing.assert_allclose(detector.findings_["score"], model.decision_scores_, rtol=1e-8)
    checked, Z = detector.check(NEW), prepared.transform(NEW)
    np.testing.assert_allclose(checked["score"], model.outlier_score(Z), rtol=1e-8)
    np.testing.assert_array_equal(checked["outlier"], model.predict(Z) == -1)


@pytest.mark.parametrize("method", ["cells", "auto", "kic"])
def test_a_frame_its_files_and_its_shuffled_rows_rank_alike(method, tmp_path):
    expected = Detector(method).fit(TABLE).findings_
    TABLE.to_csv(tmp_path / "a.csv", index=False, sep=";", decimal=",")
    TABLE.to_parquet(tmp_path / "a.parquet")
    for table in (tmp_path / "a.csv", str(tmp_path / "a.parquet"), TABLE.sample(frac=1)):
        found = Detector(method).fit(table).findings_.sort_index()
        pd.testing.assert_frame_equal(found, expected, check_index_type=False, rtol=1e-6)


def test_findings_keep_a_frames_index_and_unscored_rows():
    table = TABLE.set_index("parcel")
    findings = Detector("kic", missing="skip", top=3).fit(table).findings_
    assert findings.index.equals(table.index)
    assert np.flatnonzero(findings["score"].isna()).tolist() == [3, 11]
    assert np.flatnonzero(findings["rank"].isna()).tolist() == [3, 11]
    assert findings["outlier"].sum() == 3


@pytest.mark.parametrize("method", ["cells", "auto", "rbf", "lof"])
def test_only_the_rank_of_a_new_row_depends_on_its_batch(method):
    detector = Detector(method).fit(TABLE)
    whole = detector.check(NEW)
    assert whole["rank"][17] == 1
    assert whole["outlier"][17]
    parts = [detector.check(NEW.iloc[part]) for part in (np.s_[:3], [3], np.s_[4:4], np.s_[4:])]
    pd.testing.assert_frame_equal(pd.concat(parts).drop(columns="rank"), whole.drop(columns="rank"))


def test_new_rows_are_matched_by_name_and_a_missing_column_is_named():
    detector = Detector().fit(TABLE)
    other = NEW.iloc[:, ::-1].rename(columns=str.upper).assign(extra=1.5)
    pd.testing.assert_frame_equal(detector.check(other), detector.check(NEW))
    with pytest.raises(KicvizError, match="missing: 'service', 'price'"):
        detector.check(NEW.drop(columns=["price", "service", "parcel"]))


@pytest.mark.parametrize(("method", "include"), [("cells", ()), ("auto", ()), ("rbf", "service")])
def test_a_category_that_was_never_seen_is_named(method, include):
    detector, new = Detector(method, include=include).fit(TABLE), NEW.copy()
    new.loc[5, "service"] = "pigeon"
    with pytest.warns(KicvizWarning, match=r"Never seen in 'service' when fitting: 'pigeon' \(1 r"):
        row = detector.check(new).loc[5]
    assert (row["outlier"], row["column"]) == (True, "service")
    assert "pigeon" in row["reason"]


@pytest.mark.parametrize("method", ["ic", "rbf", "knn", "auto", "cells"])
def test_a_filled_in_value_is_never_the_reason(method):
    table = TABLE.copy()
    extremes = table["volume"].nlargest(4).index
    table.loc[extremes, "volume"] = np.nan
    findings = Detector(method, top=200).fit(table).findings_
    assert not findings["reason"][extremes].str.contains("volume").any()
    assert findings["column"][extremes].notna().all()


def test_notes_say_what_each_method_did_with_blanks_and_categories():
    filled, blank = (" ".join(Detector(name).fit(TABLE).notes_) for name in ("kic", "cells"))
    assert "Filled 2 missing values" in filled
    assert "'service' (text)" in filled
    assert "Left 2 missing values in 2 rows blank" in blank
    assert "service" not in blank
    assert "Filled" not in blank


def test_rows_that_differ_in_a_category_are_duplicates_only_to_a_method_that_ignores_it():
    table = pd.concat([TABLE, TABLE[:1].assign(service="pigeon", parcel="P")])
    assert "1 duplicate row" in " ".join(Detector("kic").fit(table).notes_)
    assert "duplicate" not in " ".join(Detector("cells").fit(table).notes_)


@pytest.mark.parametrize("method", METHODS)
def test_identical_rows_share_their_flag(method):
    X = np.vstack([np.tile([1.5, 2.5], (100, 1)), [[9.5, 4.5], [3.5, -7.5]]])
    assert not Detector(method).fit(X).findings_["outlier"][:100].any()


def test_awkward_frames_are_read():
    table = TABLE.rename(columns={"volume": 7}).assign(
        mixed=[1, "a"] * 100,
        kind=pd.Categorical([1, 2] * 100),
        month=pd.period_range("2000-01", periods=200, freq="M"),
        flag=pd.array([True, None, False, False] * 50),
        huge=[10**30] * 200,
    )
    assert Detector().fit(table).findings_["column"][17] == "weight"


def test_a_pickle_scores_alike():
    detector = Detector("auto").fit(TABLE)
    checked = detector.check(NEW)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(detector)).check(NEW), checked)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda: Detector("best"), "Unknown method 'best'"),
        (lambda: Detector(sigma=1), "sigma does not apply to cells, only to rbf, rbf2"),
        (lambda: Detector(sigmas=1), "no setting 'sigmas'"),
        (lambda: Detector(top=0), "top must be"),
        (lambda: Detector().findings_, "not fitted"),
        (lambda: Detector().check(NEW), "not fitted"),
        (lambda: Detector().fit({"a": 1}), "not dict"),
        (lambda: Detector().fit(TABLE[:0]), "empty"),
        (lambda: Detector().fit("absent.csv"), "Cannot read 'absent.csv'"),
        (lambda: Detector(ignore="wieght").fit(TABLE), "No column is named 'wieght'"),
        (lambda: Detector("kic").fit(TABLE).check(NEW, ignore="a"), "'ignore' is not a choice"),
    ],
)
def test_bad_input_names_its_cause(act, message):
    with pytest.raises(KicvizError, match=message):
        act()


def test_the_cars_buick_is_too_light_and_no_kind_of_penguin_is_odd():
    cars = kicviz.load_dataset("cars")
    top = Detector().fit(cars).findings_.nsmallest(3, "rank")
    assert "Weight_in_lbs is 3,086." in top["reason"][19]
    assert cars.row_names[19] == "buick estate wagon (sw)"
    penguins = kicviz.load_dataset("penguins")
    flags = Detector("auto").fit(penguins).findings_["outlier"]
    shares = flags.groupby(penguins.table["species"]).mean()
    assert 0 < shares.min() <= shares.max() < 0.2
