"""Turns keywords and arrays into a command line, and runs it."""

import io
import json
import os
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from tqdm import tqdm

from . import _engine
from ._results import Table

Path = str | os.PathLike[str]
Frames = tuple[Callable[[str, list[tuple[int, int]]], list[list[str]]], int, str | None]


def numbers(value: ArrayLike, name: str) -> NDArray[np.float64]:
    """Real numbers of any type and layout, or a sweep such as "0:2:10"."""
    if isinstance(value, str):
        values = _engine.sweep(value, decibels=name == "ebn0")
        return np.array(values[0] if len(values) == 1 else values)
    array = matrix(value, name)
    if np.iscomplexobj(array):
        raise ValueError(f"{name} must be real")
    return array


def matrix(value: ArrayLike, name: str) -> NDArray[Any]:
    """Doubles, real or complex."""
    if np.ma.is_masked(value):  # type: ignore[no-untyped-call, unused-ignore]
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(value)
        return array.astype(complex if np.iscomplexobj(array) else float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers, and not ragged: {error}") from None


def npy(array: NDArray[Any]) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def _text(value: Any) -> str:
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    items = np.ravel(np.asarray(value, dtype=object)).tolist()
    whole = (str(int(item)) if isinstance(item, float) and item.is_integer() else str(item) for item in items)
    return ",".join(whole)


class Command:
    """A command line in the making."""

    def __init__(self, name: str, **flags: Any) -> None:
        self._arguments = [name]
        self._files: list[str] = []
        self._attachments: dict[str, bytes] = {}
        self.add(**flags)

    def add(self, **flags: Any) -> "Command":
        for name, value in flags.items():
            flag = "--" + name.replace("_", "-")
            if value is True:
                self._arguments.append(flag)
            elif value is not None and value is not False:
                self._arguments.append(f"{flag}={_text(value)}")
        return self

    def attach(self, name: str, content: bytes) -> str:
        """Make `content` readable as a file, and return that file's name."""
        self._attachments[f"<{name}>"] = content
        return f"<{name}>"

    def file(self, path: Path) -> "Command":
        self._files.append(os.fspath(path))
        return self

    def energy(self, energy: ArrayLike | None, shares: ArrayLike | None) -> "Command":
        if energy is None or isinstance(energy, str):
            if shares is not None:
                raise ValueError("shares go with an array of energies")
            return self.add(energy=energy)
        columns = {"energy": numbers(energy, "energy").ravel().tolist()}
        if shares is not None:
            columns["share"] = numbers(shares, "shares").ravel().tolist()
        return self.add(energy="file:" + self.attach("energy", json.dumps(columns).encode()))

    def matrices(self, **values: ArrayLike | Path | None) -> "Command":
        for name, value in values.items():
            if value is not None and not isinstance(value, str | os.PathLike):
                value = self.attach(name, npy(matrix(value, name)))
            self.add(**{name: value})
        return self

    def broadcast(self, **values: ArrayLike | None) -> tuple[int, ...]:
        """Add those that are given, paired as NumPy broadcasts them, and return their shape."""
        given = {name: numbers(value, name) for name, value in values.items() if value is not None}
        shape = np.broadcast_shapes(*(array.shape for array in given.values()))
        if sum(array.size > 1 for array in given.values()) > 1:
            given = {name: np.broadcast_to(array, shape) for name, array in given.items()}
            self.add(pairs=True)
        self.add(**given)
        return shape

    def answer(self, progress: bool | None = None, frames: Frames | None = None) -> _engine.Answer:
        # A bar appears after a second, on a terminal or in a notebook.
        hidden = (False if "ipykernel" in sys.modules else None) if progress is None else not progress
        with tqdm(delay=1, leave=False, disable=hidden, miniters=0) as bar:

            def show(task: str, done: int, total: int) -> None:
                if not bar.disable:
                    bar.desc, bar.total = task, total
                    bar.update(done - bar.n)

            return _engine.execute([*self._arguments, "--", *self._files], self._attachments, show, frames)

    def table(self, progress: bool | None = None, frames: Frames | None = None) -> Table:
        return Table._of(self.answer(progress, frames))
