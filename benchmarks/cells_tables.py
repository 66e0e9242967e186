"""Tables for benchmarks/cells.py: real ones with mistakes planted, and clean synthetic ones."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from kicviz.arrays import Floats, Ints

Rng = np.random.Generator
OTHER_MISTAKES = ("swapped", "sign", "-999", "transposed", "misspelt", "unit")


def read(path: Path, rows: int = 2_000) -> pd.DataFrame:
    """A table, or a sample of it, without columns of names."""
    frame = pd.read_csv(path)
    if "date" in frame:
        frame["date"] = pd.to_datetime(frame["date"])
    names = [c for c in frame if pd.api.types.is_string_dtype(frame[c]) and frame[c].nunique() > 60]
    frame = frame.drop(columns=names)
    if len(frame) > rows:
        frame = frame.sample(rows, random_state=0).reset_index(drop=True)
    return frame.astype(dict.fromkeys(frame.select_dtypes("number"), float))


def numbers(frame: pd.DataFrame) -> list[str]:
    return [c for c in frame.select_dtypes("number") if frame[c].nunique() > 10]


def categories(frame: pd.DataFrame) -> list[str]:
    return [c for c in frame if c not in numbers(frame) and 2 <= frame[c].nunique() <= 60]


def plant(
    frame: pd.DataFrame, seed: int, kind: str = ""
) -> tuple[pd.DataFrame, dict[int, set[str]]]:
    """Change one cell in 3% of the rows, and at least eight. Returns each such row's columns.

    With no ``kind``, a quarter are a number times or over ten, half are another row's number at
    least a standard deviation away, and a quarter are another row's category.
    """
    rng, dirty = np.random.default_rng(seed), frame.copy()
    amounts, groups = numbers(frame), categories(frame)
    words = [c for c in groups if pd.api.types.is_string_dtype(frame[c])]
    pairs = [p for p in zip(frame, frame.columns[1:], strict=False) if set(p) <= set(amounts)]
    wrong: dict[int, set[str]] = {}
    if not {"misspelt": words, "swapped": pairs}.get(kind, amounts):
        return dirty, wrong
    for row in rng.permutation(len(frame)).tolist():
        how = kind or rng.choice(["ten", "other", "other", "category" if groups else "other"])
        pool = {"category": groups, "misspelt": words}.get(how, amounts)
        column, partner = pool[rng.integers(len(pool))], None
        if how == "swapped":
            column, partner = pairs[rng.integers(len(pairs))]
        old = frame.at[row, column]
        if pd.isna(old):
            continue
        new = frame.at[row, partner] if partner else _mistake(how, old, frame[column].dropna(), rng)
        if pd.isna(new) or new == old:
            continue
        dirty.at[row, column], wrong[row] = new, {column}
        if partner:
            dirty.at[row, partner], wrong[row] = old, {column, partner}
        if len(wrong) >= max(8, round(0.03 * len(frame))):
            break
    return dirty, wrong


def _mistake(how: str, old: float, column: pd.Series, rng: Rng) -> object:
    if how in ("other", "category"):
        far = column[(column - old).abs() >= column.std() if how == "other" else column != old]
        return far.iloc[rng.integers(len(far))] if len(far) else old
    if how == "misspelt":
        word, i = str(old), rng.integers(len(str(old)))
        return (
            word[:i] + word[i] + word[i:] if rng.random() < 0.5 else word[:i] + "x" + word[i + 1 :]
        )
    if how == "transposed":
        text = list(f"{old:f}".rstrip("0"))
        places = [i for i, c in enumerate(text) if c.isdigit() and set(text[: i + 1]) - set("-0.")]
        if len(places) > 1:
            text[places[0]], text[places[1]] = text[places[1]], text[places[0]]
        return float("".join(text))
    factors: dict[str, list[float]] = {
        "ten": [10, 0.1],
        "sign": [-1],
        "unit": [2.54, 1 / 2.54, 2.205, 1 / 2.205, 1000],
    }
    return -999.0 if how == "-999" else float(f"{old * rng.choice(factors[how]):.10g}")


def clean(rows: int, seed: int) -> Iterator[tuple[str, pd.DataFrame]]:
    """Tables of eight columns with nothing wrong."""
    rng = np.random.default_rng(seed)

    def normal() -> Floats:
        return rng.normal(size=(rows, 3)) @ rng.normal(size=(3, 8)) / 2 + noise() / 2

    def noise() -> Floats:
        return rng.normal(size=(rows, 8))

    def mixture() -> Floats:
        kind = rng.choice(3, rows, p=[0.6, 0.3, 0.1])
        return rng.normal(0, 4, (3, 8))[kind] + noise() * rng.uniform(0.5, 1.5, (3, 8))[kind]

    makers: dict[str, Callable[[], Floats | Ints]] = {
        "independent normal": noise,
        "normal": normal,
        "log-normal": lambda: np.exp(normal()),
        "counts": lambda: rng.poisson(np.geomspace(0.3, 50, 8) * np.exp(normal() / 3)),
        "mixture": mixture,
        "mostly zero": lambda: np.exp(normal()) * (noise() > 0.5),
        "normal, a tenth blank": lambda: np.where(rng.random((rows, 8)) < 0.1, np.nan, normal()),
    }
    for name, make in makers.items():
        yield name, pd.DataFrame(make(), columns=list("abcdefgh"))
