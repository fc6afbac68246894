"""Numbers on their way to JSON and CSV."""

import csv
import io
from collections.abc import Iterable
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """`value` with lists for arrays and tuples, and floats cut to six significant digits."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return float(f"{value:.6g}") if isinstance(value, float) else value


def csv_text(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(plain(list(row)) for row in rows)
    return text.getvalue()
