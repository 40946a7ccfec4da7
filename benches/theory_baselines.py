"""Eq. 43 and the union bounds in SciPy and NumPy."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import ndtr

Doubles = NDArray[np.float64]

SCAN_POINTS = 2000


def _excess(variance: float, noise: float, load: float) -> float:
    return variance - noise - 2 * load * math.erfc(1 / math.sqrt(2 * variance))


def scipy_solutions(loads: Doubles, ebn0s: Doubles) -> list[float]:
    """Every BER that solves Eq. 43: a scan over all loads at once, then Brent's method in each bracket."""
    bers = []
    for db in ebn0s:
        noise = 0.5 * 10 ** (-float(db) / 10)
        grid = np.geomspace(0.999 * noise, noise + 2 * loads.max(), SCAN_POINTS)
        above = grid - noise > 4 * np.outer(loads, ndtr(-(grid**-0.5)))
        for row, column in zip(*np.nonzero(above[:, 1:] != above[:, :-1]), strict=True):
            arguments = (noise, float(loads[row]))
            variance = brentq(_excess, grid[column], grid[column + 1], args=arguments, xtol=1e-300, rtol=1e-14)
            bers.append(0.5 * math.erfc(1 / math.sqrt(2 * variance)))
    return bers


def numpy_bounds(channel: Doubles, ebn0: float) -> Doubles:
    """The GML, LML-1 and PLAS bounds of each bit, with all sign patterns of a support in one array."""
    bits = channel.shape[1]
    gram = channel.T @ channel
    gram /= np.trace(gram) / bits
    thresholds = np.stack([np.diag(gram), np.abs(gram).sum(axis=1)])
    deviation = math.sqrt(0.5 * 10 ** (-ebn0 / 10))
    patterns = [1.0 - 2 * (np.arange(2**w)[:, None] >> np.arange(w + 1) & 1) for w in range(bits)]
    supports = (np.arange(1, 2**bits)[:, None] >> np.arange(bits) & 1).astype(bool)
    least = np.full(len(supports), np.nan)
    for index, support in enumerate(supports):
        members = np.flatnonzero(support)
        signs = patterns[members.size - 1]
        energies = np.einsum("ij,ij->i", signs @ gram[np.ix_(members, members)], signs)
        lowest = energies.min()
        if np.count_nonzero(energies < lowest + 1e-12) == 1:
            least[index] = lowest
    supports, least = supports[~np.isnan(least)], least[~np.isnan(least)]
    distances = np.vstack([least, 2 * least - thresholds @ supports.T]) / np.sqrt(least)
    terms = 2.0 ** (1 - supports.sum(axis=1)) * ndtr(-distances / deviation)
    return np.asarray((terms @ supports).T)
