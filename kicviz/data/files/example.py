"""A small made-up spreadsheet, for people who have no file at hand."""

import numpy as np
import pandas as pd

EXAMPLE_NAME = "parcels.csv"


def example_file() -> bytes:
    """400 parcel deliveries. Four are odd, and two of those are ordinary in every single column."""
    rng = np.random.default_rng(7)
    n = 400
    volume = rng.uniform(8, 90, n)
    weight = volume * 0.2 + rng.normal(0, 0.8, n).clip(-1.2, 2)
    distance = rng.uniform(20, 600, n)
    hours = 10 + distance / 15 + rng.normal(0, 2.5, n)
    price = 4 + 0.6 * weight + 0.02 * distance + rng.normal(0, 0.6, n)

    price[41] *= 3  # Overcharged.
    hours[137] = 96  # Held up.
    volume[222], weight[222], price[222] = 85, 2.5, 5.5 + 0.02 * distance[222]  # Big, but light.
    distance[305], hours[305], price[305] = 560, 14, 15.2 + 0.6 * weight[305]  # Far, but quick.
    hours[[18, 250]] = np.nan
    table = pd.DataFrame(
        {
            "parcel": [f"P-{number}" for number in range(1001, 1001 + n)],
            "sent": np.datetime64("2025-03-03") + np.sort(rng.integers(0, 60, n)),
            "depot": rng.choice(["North", "Harbour", "Airport"], n),
            "weight kg": weight.round(1),
            "volume l": volume.round().astype(int),
            "distance km": distance.round().astype(int),
            "hours": hours.round(1),
            "price": [f"£{value:.2f}" for value in price],
        }
    )
    return table.to_csv(index=False, lineterminator="\n").encode()
