"""The `gamelan` command. Each command's module is imported when it runs, so notation needs no NumPy."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from gamelan_app.cli.arguments import parse
from gamelan_app.cli.console import explain, report
from gamelan_core.errors import GamelanError

__all__ = ["main"]

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command. The status is 0 for success, 1 if any input failed, and 2 for wrong usage."""
    # The matrices are small: BLAS threads only get in each other's way. `--jobs` uses more cores.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    options = parse(arguments)
    try:
        succeeded = import_module(f"{__name__}.{options.command}").run(options)
    except (GamelanError, MemoryError) as error:
        report("gamelan", explain(error))
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        return _PIPE_CLOSED
    return 0 if succeeded else 1
