"""Who runs the frames when it is not the engine's own threads: a detector in Python, a Dask cluster, or both."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _engine
from ._command import Frames, numbers

OwnDetector = Callable[[NDArray[np.float64], NDArray[np.float64], float], ArrayLike]
Ranges = list[tuple[int, int]]

_TASKS_FOR_EACH_THREAD = 3


def _decide(detector: OwnDetector, columns: bytes, received: bytes, noise_variance: float) -> bytes:
    vector = np.frombuffer(received).copy()
    channel = np.frombuffer(columns).reshape(-1, vector.size).copy().T
    bits = channel.shape[1]
    decision = numbers(detector(channel, vector, noise_variance), "the detector's decision").ravel()
    if decision.size != bits or not np.all(np.abs(decision) > 0):
        raise ValueError(f"the detector must return {bits} values of ±1, or with those signs; 0 and NaN decide nothing")
    return np.sign(decision).astype(np.int8).tobytes()


def _count(version: str, detector: OwnDetector | None, experiment: str, frames: tuple[int, int]) -> str:
    if version != _engine.version:
        raise ValueError(f"a worker has spinodal {_engine.version} and the client has {version}")
    if detector is None:
        return _engine.run_frames(experiment, *frames)
    return _engine.run_own_frames(experiment, *frames, partial(_decide, detector))


def _locally(detector: OwnDetector, experiment: str, blocks: Ranges) -> list[list[str]]:
    return [[_count(_engine.version, detector, experiment, block)] for block in blocks]


def _on_cluster(client: Any, threads: int, detector: OwnDetector | None, experiment: str, blocks: Ranges) -> Any:
    """A task carries all that it needs, so Dask can run it again if its worker is lost."""
    size = -(-sum(end - first for first, end in blocks) // (_TASKS_FOR_EACH_THREAD * threads))
    task = partial(_count, _engine.version, detector, experiment)
    pieces = ([(start, min(start + size, end)) for start in range(first, end, size)] for first, end in blocks)
    futures = [client.map(task, ranges, pure=False) for ranges in pieces]
    try:
        return client.gather(futures)
    except BaseException:
        client.cancel([future for block in futures for future in block])
        raise


def frames_for(detector: OwnDetector | None, client: Any) -> Frames | None:
    name = None if detector is None else str(getattr(detector, "__name__", "own detector"))
    if client is None:
        return None if detector is None else (partial(_locally, detector), 1, name)
    if not hasattr(client, "nthreads"):
        raise ValueError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
    # Workers of a job queue may not have started yet.
    client.wait_for_workers(1)
    threads = max(1, sum(client.nthreads().values()))
    return partial(_on_cluster, client, threads, detector), threads, name
