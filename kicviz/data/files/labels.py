"""A column that marks the known outliers."""

import numpy as np

from kicviz.arrays import Bools
from kicviz.data.files.coding import category_key
from kicviz.data.files.columns import TRUE, Column
from kicviz.data.files.roles import OUTLIER_WORDS
from kicviz.data.files.wording import count, quote, quote_all
from kicviz.errors import KicvizError


def read_labels(column: Column, outlier_value: str | None) -> tuple[Bools, str, list[str]]:
    """Which rows are known outliers, the value that marks them, and notes."""
    names, places = column.categories
    if not names:
        raise KicvizError(f"The label column {quote(column.name)} is empty.")
    counts = np.bincount(places[places >= 0])
    keys = [category_key(name) for name in names]
    if outlier_value is not None:
        key = category_key(outlier_value)
        if key not in keys:
            raise KicvizError(
                f"The label column {quote(column.name)} has no value {quote(outlier_value)}: "
                f"only {quote_all(names)}."
            )
    elif len(set(keys)) > 2:
        raise KicvizError(
            f"The label column {quote(column.name)} has {len(names):,} values "
            f"({quote_all(names, 4)}). Set the outlier value to the one that marks an outlier."
        )
    else:
        sizes = {
            key: sum(n for own, n in zip(keys, counts, strict=True) if own == key) for key in keys
        }
        marks = [key for key in sizes if key in (*OUTLIER_WORDS, *TRUE, "1")]
        if len(marks) == 1 and "-1" not in keys:
            key = marks[0]
        elif len(sizes) == 1 and (places >= 0).all():
            key = "1"  # Every row has the same value, and so none stands out.
        else:
            key = min(sorted(sizes), key=sizes.__getitem__)
    is_outlier = np.isin(places, [place for place, own in enumerate(keys) if own == key])
    value = names[keys.index(key)] if key in keys else key
    note = (
        f"Label: {quote(column.name)}, where {quote(value)} marks "
        f"{count(int(is_outlier.sum()), 'known outlier')}."
    )
    if unlabelled := int((places < 0).sum()):
        note += f" Rows with no label ({unlabelled:,}) count as ordinary."
    return is_outlier, value, [note]
