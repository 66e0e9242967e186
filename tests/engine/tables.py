"""A made-up table of parcels, with numbers, categories, dates and gaps."""

import numpy as np
import pandas as pd


def parcels(n=200, seed=0):
    """Weight follows volume, price follows weight, and express parcels cost 6 more."""
    rng = np.random.default_rng(seed)
    volume = rng.uniform(20, 90, n)
    weight = volume * 0.2 + rng.normal(0, 0.4, n)
    service = rng.choice(["express", "standard"], n)
    table = pd.DataFrame(
        {
            "parcel": [f"P-{seed}{i:06}" for i in range(n)],
            "sent": np.datetime64("2025-03-03") + rng.integers(0, 60, n),
            "service": service,
            "volume": volume.round(1),
            "weight": weight.round(2),
            "price": (4 + weight + 6 * (service == "express") + rng.normal(0, 0.3, n)).round(2),
        }
    )
    table.loc[[3, 11], "volume"] = np.nan
    table.loc[17, "weight"] = round(10 * table.loc[17, "weight"], 1)
    return table
