"""Figures from specs."""

from ._command import Command, Path
from ._results import Figure, Table


def figure(spec: Path, *, store: Path | None = None, progress: bool | None = None) -> Figure:
    """Draw a built-in figure by its name, a TOML file, or the text of one. With `store` nothing is simulated.

    >>> figure("[cutoff]\\nshares = [0.2, 0.5]").svg.startswith("<svg")
    True
    """
    command = Command("figure", store=store)
    if isinstance(spec, str) and "\n" in spec:
        spec = command.attach("spec", spec.encode())
    return Figure(command.file(spec).answer(progress))


def reproduce(out: Path = "reproduced", *, progress: bool | None = None) -> Table:
    """The chapter's numbers beside the computed ones. It writes the figures to `out`, and takes some minutes."""
    return Command("reproduce", out=out).table(progress)
