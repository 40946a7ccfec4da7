"""The large-system theory.

An energy law is text, such as "rayleigh" or "classes:0.3@0dB,0.7@-20dB", or an array of energies as power
ratios: samples, or the classes that `shares` go with.
"""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._command import Command
from ._results import Table


def solutions(
    load: ArrayLike | None = None,
    ebn0: ArrayLike | None = None,
    *,
    detector: str | Sequence[str] = "lml",
    energy: ArrayLike | None = None,
    shares: ArrayLike | None = None,
    per_class: bool = False,
    assumed_ebn0: float | None = None,
    target_ber: ArrayLike | None = None,
) -> Table:
    """Every solution, a row each: the command `ber`. `load` and `ebn0` broadcast against each other.

    `detector` is "lml" (Eq. 43), "gml", "io", "mmse", "zf", "mf" or "single-bit". With `target_ber`, give one
    of `load` and `ebn0`, and the other is found.

    >>> solutions(load=1.5, ebn0=7.99).ber.round(4).tolist()
    [0.0002, 0.0441, 0.1703]
    """
    command = Command("ber", detector=detector, per_class=per_class, assumed_ebn0=assumed_ebn0, target_ber=target_ber)
    command.energy(energy, shares).broadcast(load=load, ebn0=ebn0)
    return command.table()


def ber(
    load: ArrayLike,
    ebn0: ArrayLike,
    *,
    detector: str = "lml",
    energy: ArrayLike | None = None,
    shares: ArrayLike | None = None,
    solution: Literal["worst", "best"] = "worst",
) -> NDArray[np.float64]:
    """One BER a point, in the shape to which `load` and `ebn0` broadcast.

    Where there are several stable solutions, a search from a blind start meets the worst. `solutions` gives all.

    >>> ber([[0.5], [1.0]], [4, 6, 8]).shape
    (2, 3)
    """
    if solution not in ("worst", "best") or not isinstance(detector, str) or "," in detector:
        raise ValueError("ber takes one detector, and solution='worst' or 'best'; see solutions for more")
    # GML's worst and best solutions have q = 1, and are those of Eq. 43.
    command = Command("ber", detector="lml" if detector.lower() == "gml" else detector).energy(energy, shares)
    shape = command.broadcast(load=load, ebn0=ebn0)
    table = command.table()
    first = np.flatnonzero((table.branch == "unique") | (table.branch == "good"))
    extreme: Any = np.fmax if solution == "worst" else np.fmin
    bers: NDArray[np.float64] = extreme.reduceat(np.where(table.stable, table.ber, np.nan), first).reshape(shape)[()]
    return bers


def cutoff(
    energy: ArrayLike | None = None, *, shares: ArrayLike | None = None, detector: str | Sequence[str] = "lml"
) -> Table:
    """The cutoff load α*, with the BER and the interference there.

    >>> cutoff([1, 0.01], shares=[0.3, 0.7]).load.round(3).tolist()
    [2.155]
    """
    return Command("cutoff", detector=detector).energy(energy, shares).table()


def phase(
    *,
    load: ArrayLike | None = None,
    ebn0: ArrayLike | None = None,
    detector: str | Sequence[str] = "lml",
    energy: ArrayLike | None = None,
    shares: ArrayLike | None = None,
) -> Table:
    """The lines of the phase diagram: whole, or where they cross `load` or `ebn0`. With both, each point's region.

    >>> phase(ebn0=7.99).line.tolist()
    ['spinodal-2', 'at', 'spinodal-1']
    """
    command = Command("phase", detector=detector).energy(energy, shares)
    command.broadcast(load=load, ebn0=ebn0)
    return command.table()


def design(
    spread: float | str, *, classes: int | None = None, target_ber: float | None = None, load: float | None = None
) -> Table:
    """The shares and energies with the highest cutoff load within `spread` dB. `energy[0]` is the law as text.

    `ebn0_db` is the price: the mean Eb/N0 at which the weakest class reaches `target_ber` at `load`.

    >>> design(10).load.round(4).tolist()
    [2.4435, 2.4435]
    """
    return Command("design", spread=spread, classes=classes, target_ber=target_ber, load=load).table()
