"""What a model may ask for. A model file is input like any other, so sizes are checked before use."""

import math
from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message

Tensor = NDArray[Any]

MAX_FILE_BYTES = 1 << 28
MAX_FIELDS = 200_000
MAX_NODES = 5000
MAX_RANK = 16
MAX_ELEMENTS = 1 << 26
"""In one tensor: 256 MB of float32."""
MAX_LIVE_BYTES = 1 << 29
MAX_PRODUCTS = 1 << 35
"""Multiplications in one operator."""


def too_large() -> GamelanError:
    return GamelanError(Message("The model asks for more memory or time than is allowed."))


def check_size(shape: Iterable[int], *, products_each: int = 1) -> None:
    """Refuses a tensor of `shape` that is too large, or too much work, to make."""
    elements = math.prod(max(1, int(length)) for length in shape)
    if elements > MAX_ELEMENTS or elements * products_each > MAX_PRODUCTS:
        raise too_large()
