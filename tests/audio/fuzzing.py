import tracemalloc
from contextlib import contextmanager, suppress

from gamelan_core.errors import GamelanError


@contextmanager
def survived(most_bytes):
    """Passes if the block raises nothing but the project's error, and allocates no more than this."""
    tracemalloc.start()
    try:
        with suppress(GamelanError):
            yield
        assert tracemalloc.get_traced_memory()[1] < most_bytes
    finally:
        tracemalloc.stop()
