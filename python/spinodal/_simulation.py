"""Simulation, and validation against theory."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._command import Command, Path, matrix, npy
from ._frames import OwnDetector, frames_for
from ._results import Table


def _simulated(command: Command, detector: Any, client: Any, progress: bool | None, flags: dict[str, Any]) -> Table:
    own = detector if callable(detector) else None
    command.energy(flags.pop("energy", None), flags.pop("shares", None))
    command.matrices(**{name: flags.pop(name, None) for name in ("channel", "correlation")})
    command.broadcast(**{name: flags.pop(name, None) for name in ("load", "dimensions", "antennas", "ebn0")})
    return command.add(detector=None if own else detector, **flags).table(progress, frames_for(own, client))


def simulate(
    *,
    ebn0: ArrayLike,
    bits: ArrayLike | None = None,
    load: ArrayLike | None = None,
    detector: str | Sequence[str] | OwnDetector = "slas",
    energy: ArrayLike | None = None,
    ensemble: str | Sequence[str] | None = None,
    start: str | Sequence[str] | None = None,
    frames: int | None = None,
    errors: int | None = None,
    seed: int | None = None,
    store: Path | None = None,
    client: Any = None,
    progress: bool | None = None,
    **flags: Any,
) -> Table:
    """Simulate, with the counts that the command gives for the same seed. `load` and `ebn0` broadcast.

    `detector` may be your own function of (channel, received, noise_variance), where received = channel @ b +
    noise. It returns b as ±1, or as values with those signs. With a Dask `client` the frames run on its
    cluster. Further keywords are flags of the command, such as `dimensions`, `channel`, `shares`, `method`,
    `max_frames` and `threads`.

    >>> simulate(bits=256, load=0.5, ebn0=[2, 4], frames=100).frames.tolist()
    [100, 100]
    """
    command = Command("simulate", bits=bits, ensemble=ensemble, start=start, frames=frames, errors=errors)
    flags |= {"load": load, "ebn0": ebn0, "energy": energy, "seed": seed, "store": store}
    return _simulated(command, detector, client, progress, flags)


def _cells(column: ArrayLike) -> list[Any]:
    plain = (cell.item() if isinstance(cell, np.generic) else cell for cell in np.ravel(column).tolist())
    return [None if cell != cell else cell for cell in plain]


def validate(
    curve: Path | Mapping[str, ArrayLike] | ArrayLike | None = None,
    *,
    load: ArrayLike | None = None,
    ebn0: ArrayLike | None = None,
    detector: str | Sequence[str] | OwnDetector | None = None,
    theory: str | None = None,
    tolerance: float | None = None,
    client: Any = None,
    progress: bool | None = None,
    **flags: Any,
) -> Table:
    """Hold a BER curve to theory, point by point.

    `curve` is a file, a dict or DataFrame of columns, or an array. Without one it takes the keywords of
    `simulate` and runs that. Your own detector is held to `theory`, by default "lml".

    >>> validate({"ebn0": [0, 4], "ber": [0.0786, 0.025]}, detector="single-bit").verdict.tolist()
    ['agrees', 'disagrees']
    """
    command = Command("validate", theory=theory, tolerance=tolerance)
    if isinstance(curve, str | os.PathLike):
        command.file(curve)
    elif curve is not None and hasattr(curve, "items"):
        columns = {str(name): _cells(column) for name, column in curve.items()}
        command.file(command.attach("curve", json.dumps(columns, default=str).encode()))
    elif curve is not None:
        command.file(command.attach("curve", npy(matrix(curve, "curve"))))
    if curve is not None and callable(detector):
        raise ValueError("give either a curve or a detector of your own to simulate")
    return _simulated(command, detector, client, progress, flags | {"load": load, "ebn0": ebn0})


def threshold(
    *, ebn0: ArrayLike, bits: ArrayLike, client: Any = None, progress: bool | None = None, **flags: Any
) -> Table:
    """The load at which half the frames end on the bad side. Further keywords are flags of the command.

    >>> found = threshold(ebn0=7.99, bits=256, frames=200)
    >>> bool(found.load_high[0] < found.spinodal_load[0])
    True
    """
    command = Command("threshold", ebn0=ebn0, bits=bits)
    return _simulated(command, flags.pop("detector", None), client, progress, flags)


def run(
    spec: Path, *, store: Path | None = None, client: Any = None, progress: bool | None = None, **flags: Any
) -> Table:
    """Simulate and validate the grid of a TOML spec, here or on a Dask `client`. `plot()` draws it.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     spec = pathlib.Path(folder, "grid.toml")
    ...     _ = spec.write_text("[[simulation]]\\nbits = 256\\nload = 0.2\\nebn0 = [0, 2]")
    ...     run(spec).verdict.tolist()
    ['agrees', 'agrees']
    """
    return Command("run", store=store, **flags).file(spec).table(progress, frames_for(None, client))


def merge(*stores: Path, out: Path | None = None) -> Table:
    """Pool stores without counting a frame twice, and with `out` write them to another.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = simulate(bits=64, load=0.5, ebn0=4, frames=50, store=f"{folder}/a")
    ...     merge(f"{folder}/a", f"{folder}/a").frames.tolist()
    [50]
    """
    command = Command("merge", out=out)
    for store in stores:
        command.file(store)
    return command.table()
