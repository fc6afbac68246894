"""Reads the drafts that `site/shell/drafts.js` keeps in the browser."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from gamelan_core.notation import DIALECTS


class Draft(NamedTuple):
    id: str
    text: str
    dialect: str | None
    saved: float  # milliseconds since 1970


def read_drafts(stored: Mapping[str, str]) -> list[Draft]:
    """Newest first. A record that makes no sense is offered as its raw text, so that nothing is hidden."""
    drafts = []
    for name, record in stored.items():
        try:
            fields = json.loads(record)
            dialect = fields.get("dialect") if fields.get("dialect") in DIALECTS else None
            drafts.append(Draft(name, str(fields["text"]), dialect, float(fields["saved"])))
        except (ValueError, KeyError, TypeError, AttributeError):
            drafts.append(Draft(name, record, None, 0))
    return sorted((draft for draft in drafts if draft.text.strip()), key=lambda draft: -draft.saved)
