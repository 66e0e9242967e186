"""The definitions, written out directly and with none of the library's code."""

import itertools
import math
from collections import Counter

import mpmath
import numpy as np
from scipy.spatial.distance import cdist


def cloud(n, p, seed=0):
    return np.random.default_rng(seed).normal(size=(n, p))


def features(X, degree):
    """v(x) for each row, with v(x)·v(y) = (1 + x·y)^degree."""
    padded = np.column_stack([np.ones(len(X)), X])
    columns = []
    for factors in itertools.combinations_with_replacement(range(padded.shape[1]), degree):
        repeats = math.prod(map(math.factorial, Counter(factors).values()))
        columns.append(
            math.sqrt(math.factorial(degree) / repeats) * padded[:, factors].prod(axis=1)
        )
    return np.column_stack(columns)


def ic(X, Z, degree):
    V, W = features(X, degree), features(Z, degree)
    return len(X) * ((W @ np.linalg.pinv(V, rcond=1e-11)) ** 2).sum(axis=1)


def poly(degree):
    return lambda A, B: (1 + A @ B.T) ** degree


def rbf(sigma):
    return lambda A, B: np.exp(-cdist(A, B, "sqeuclidean") / (2 * sigma**2))


def kic(X, Z, kernel, C=500.0, rho=None):
    n, K, columns = len(X), kernel(X, X), kernel(X, Z)
    rho = rho or np.linalg.norm(K) / (C * math.sqrt(n))
    explained = (columns * np.linalg.solve(K + rho * np.eye(n), columns)).sum(axis=0)
    return n * (kernel(Z, Z).diagonal() - explained) / rho


def precise_in_plane(X, Z, degree, C=None, digits=300):
    """IC, or polynomial KIC if ``C`` is given, from raw moments in high precision."""
    powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]

    def table(values, top):
        return [[mpmath.mpf(value) ** k for value in values.tolist()] for k in range(top + 1)]

    with mpmath.workdps(digits):
        x, y = table(X[:, 0], 2 * degree), table(X[:, 1], 2 * degree)
        sums = {
            (i, j): mpmath.fdot(x[i], y[j])
            for i in range(2 * degree + 1)
            for j in range(2 * degree + 1 - i)
        }
        M = [[sums[i + k, j + m] for k, m in powers] for i, j in powers]
        if C is not None:
            w = [math.comb(degree, i) * math.comb(degree - i, j) for i, j in powers]
            square = sum(w[a] * w[b] * M[a][b] ** 2 for a in range(len(w)) for b in range(len(w)))
            for a, weight in enumerate(w):
                M[a][a] += mpmath.sqrt(square / len(X)) / C / weight

        def forward(column):
            solved = []
            for row, value in zip(L, column, strict=False):
                solved.append((value - mpmath.fdot(row[:-1], solved)) / row[-1])
            return solved

        L = []
        for a, row in enumerate(M):
            solved = forward(row)
            L.append([*solved, mpmath.sqrt(row[a] - mpmath.fdot(solved, solved))])
        x, y = table(Z[:, 0], degree), table(Z[:, 1], degree)
        terms = [forward([x[i][z] * y[j][z] for i, j in powers]) for z in range(len(Z))]
        return np.array([float(len(X) * mpmath.fdot(t, t)) for t in terms])
