"""The `spinodal` command."""

import sys

from . import _engine


def main() -> None:
    sys.exit(_engine.main(sys.argv))


if __name__ == "__main__":
    main()
