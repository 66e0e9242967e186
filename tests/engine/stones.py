"""A made-up table like the diamonds, with faults whose rows are known."""

import numpy as np
import pandas as pd

# By their numbers, from 1.
ZEROS = [41, 142, 243, 344, 445, 546]
SLIPPED = 77
HEAVY = 301


def stones(n=900, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(4, 8, n)
    y, depth = x + rng.normal(0, 0.04, n), rng.normal(61.5, 1.3, n)
    z = depth * (x + y) / 200
    carat = 0.0061 * x * y * z * rng.normal(1, 0.01, n)
    table = pd.DataFrame(
        {
            "lot": [f"S-{number:04}" for number in range(1, n + 1)],
            "cut": rng.choice(["Fair", "Good", "Ideal"], n),
            "carat": carat.round(3),
            "depth": depth.round(1),
            "price": (4_000 * carat**1.6 * rng.lognormal(0, 0.12, n)).round(),
            "x": x.round(2),
            "y": y.round(2),
            "z": z.round(2),
        }
    )
    table.loc[[row - 1 for row in ZEROS if row <= n], "z"] = 0
    table.loc[SLIPPED - 1, "y"] = round(10 * table["y"][SLIPPED - 1], 1)
    table.loc[HEAVY - 1, "carat"] = round(1.6 * table["carat"][HEAVY - 1], 3)
    return table
