"""SLAS and steepest ascent as a careful Python user would write them, on one thread."""

import dimod
import numba
import numpy as np
from dwave.samplers import SteepestDescentSolver
from numpy.typing import NDArray
from scipy.linalg.blas import ssyrk

Floats = NDArray[np.float32]
Bytes = NDArray[np.uint8]


@numba.njit(fastmath=True)
def _spread_chips(packed: Bytes, amplitudes: Floats, columns: Floats) -> None:
    """Turn random bits into scaled chips in one pass over the memory."""
    bits, dimensions = columns.shape
    for k in range(bits):
        chip = np.float32(amplitudes[k] / np.sqrt(dimensions))
        width = packed.shape[1]
        for j in range(8):
            part = columns[k, j * width : (j + 1) * width]
            for i in range(part.size):
                part[i] = chip if packed[k, i] >> j & 1 else -chip


@numba.njit(fastmath=True)
def _scale_columns(amplitudes: Floats, columns: Floats) -> None:
    for k in range(columns.shape[0]):
        column = columns[k]
        energy = np.float32(0.0)
        for i in range(column.size):
            energy += column[i] * column[i]
        column *= amplitudes[k] / np.sqrt(energy)


class Link:
    """Draws frames into one buffer. A row of `columns` is a column of SA."""

    def __init__(self, bits: int, dimensions: int, ebn0: float, ensemble: str, energy: str) -> None:
        self.rewind()
        self.columns = np.zeros((bits, dimensions), np.float32)
        self.deviation = (0.5 * 10 ** (-ebn0 / 10)) ** 0.5
        self.ensemble = ensemble
        self.energy = energy

    def rewind(self) -> None:
        self.rng = np.random.Generator(np.random.SFC64(1))

    def _energies(self, bits: int) -> NDArray[np.float64]:
        if self.energy == "equal":
            return np.ones(bits)
        if self.energy == "rayleigh":
            return self.rng.exponential(size=bits)
        levels = np.array([float(item.split("@")[1].removesuffix("dB")) for item in self.energy.split(",")])
        energies = 10 ** (self.rng.permutation(np.resize(levels, bits)) / 10)
        return np.asarray(energies / energies.mean())

    def signs(self) -> Floats:
        return np.asarray(self.rng.integers(0, 2, len(self.columns)) * 2 - 1, np.float32)

    def draw(self) -> tuple[Floats, Floats]:
        """Return the energies and the received vector of a new frame."""
        bits, dimensions = self.columns.shape
        energies = self._energies(bits).astype(np.float32)
        if self.ensemble == "binary":
            words = self.rng.bit_generator.random_raw((bits, -(-dimensions // 64)))
            _spread_chips(words.view(np.uint8), np.sqrt(energies), self.columns)
        else:
            self.rng.standard_normal(out=self.columns, dtype=np.float32)
            _scale_columns(np.sqrt(energies), self.columns)
        noise = self.rng.standard_normal(dimensions, dtype=np.float32) * np.float32(self.deviation)
        return energies, self.signs() @ self.columns + noise


@numba.njit(fastmath=True)
def _climb_residual(columns: Floats, energies: Floats, residual: Floats, bits: Floats) -> int:
    flips = settled = k = 0
    while settled < bits.size:
        column = columns[k]
        gradient = np.float32(0.0)
        for i in range(column.size):
            gradient += column[i] * residual[i]
        settled += 1
        if bits[k] * gradient < -energies[k]:
            step = np.float32(2.0) * bits[k]
            for i in range(column.size):
                residual[i] += step * column[i]
            bits[k] = -bits[k]
            flips += 1
            settled = 1
        k = k + 1 if k + 1 < bits.size else 0
    return flips


def numba_slas(columns: Floats, energies: Floats, received: Floats, bits: Floats) -> int:
    """Keep the residual r - SAb in single precision. Changes `bits`, and returns the flips."""
    return int(_climb_residual(columns, energies, received - bits @ columns, bits))


def _gram(columns: Floats) -> Floats:
    """H, by the symmetric product of BLAS."""
    return columns @ columns.T


def numpy_slas(columns: Floats, energies: Floats, received: Floats, bits: Floats) -> int:
    """Form H, and then update the gradient by Eq. 18."""
    gram = _gram(columns)
    gradient = columns @ received - gram @ bits
    flips = position = 0
    while (wanting := np.flatnonzero(bits * gradient < -energies)).size:
        k = wanting[np.searchsorted(wanting, position) % wanting.size]
        gradient += 2 * bits[k] * gram[k]
        bits[k] = -bits[k]
        flips += 1
        position = k + 1
    return flips


def dwave_steepest(columns: Floats, _energies: Floats, received: Floats, bits: Floats) -> int:
    """Minimise the Ising energy b'Hb/2 - b'Ay."""
    upper = np.triu(ssyrk(1.0, columns.T, trans=1), 1)
    model = dimod.BinaryQuadraticModel(-(columns @ received), upper, 0.0, dimod.SPIN)
    start = (bits[None].astype(np.int8), range(bits.size))
    result = SteepestDescentSolver().sample(model, initial_states=start)
    bits[list(result.variables)] = result.record.sample[0]
    return int(result.record.num_steps[0])
