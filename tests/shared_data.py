"""The real notation and recordings that tests read. They are not part of the repository."""

import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("GAMELAN_SHARED", Path(__file__).resolve().parents[2] / "shared"))

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="needs the real notation and recordings in ../shared (or GAMELAN_SHARED)"
)
