"""The `eisenstein` command. It first sets the process up as a Rust program would find it."""

import os
import signal
import sys

from . import _native


def main() -> None:
    # The command handles Ctrl-C itself. Python's handler would raise after it had returned.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Python ignores this signal, and the command does so only while it writes to a store.
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    _fill_closed_streams()
    sys.exit(_native.command(["eisenstein", *sys.argv[1:]]))


def _fill_closed_streams() -> None:
    """Else a file of the store could become descriptor 1 or 2, and have text printed into it."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)


if __name__ == "__main__":
    main()
