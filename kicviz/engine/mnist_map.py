"""Make the stored t-SNE of MNIST again: ``python -m kicviz.engine.mnist_map``."""

import numpy as np
from tqdm import tqdm

from kicviz.data.cache import atomic_write
from kicviz.engine.embedding import embed
from kicviz.paths import ASSETS

IMAGES = 40_000


def main() -> None:
    """Embed the first 40,000 training images, from their pixels, with the default settings.

    The result differs from the stored map, which had exact neighbours and 750 steps. Links and
    lessons refer to places on that one.
    """
    with np.load(ASSETS / "data" / "mnist.npz") as mnist:
        pixels = mnist["X"][:IMAGES].reshape(IMAGES, -1) / 255.0
    with tqdm(total=100, desc="t-SNE", unit="%") as bar:
        embedding = embed(
            pixels, progress=lambda done: bar.update(round(100 * done) - bar.n), on_disk=False
        )
    with atomic_write(ASSETS / "data" / "mnist_tsne.npz") as file:
        np.savez_compressed(file, map=embedding.points.astype(np.float32))


if __name__ == "__main__":
    main()
