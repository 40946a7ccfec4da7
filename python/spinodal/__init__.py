"""Theory and simulation of LML and LAS detection in large MIMO and CDMA channels.

The load is in bits per real dimension, and Eb/N0 = 1/(2σ²) is in dB. Each function runs the command of the
same name, so its keywords are that command's flags, and bad input raises ValueError with its message.

>>> import spinodal
>>> print(f"{spinodal.cutoff().load[0]:.4f}")
1.5086
"""

from ._detection import Detection, bounds, detect
from ._engine import version as __version__
from ._figures import figure, reproduce
from ._results import Figure, Table
from ._simulation import merge, run, simulate, threshold, validate
from ._theory import ber, cutoff, design, phase, solutions

__all__ = [
    "Detection",
    "Figure",
    "Table",
    "__version__",
    "ber",
    "bounds",
    "cutoff",
    "design",
    "detect",
    "figure",
    "merge",
    "phase",
    "reproduce",
    "run",
    "simulate",
    "solutions",
    "threshold",
    "validate",
]
