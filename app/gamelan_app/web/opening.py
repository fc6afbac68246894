"""Decides which piece the page opens with, and draws it before NumPy and Panel have loaded."""

import json
from typing import Any, NamedTuple

from gamelan_app.web.drafts import read_drafts
from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message
from gamelan_core.notation import library, read
from gamelan_core.notation.engrave import A4_WIDTH, engrave_blocks
from gamelan_core.notation.link import Link, decode_link

FIRST_PIECE = "ladrang-wilujeng"


class Opening(NamedTuple):
    link: Link
    draft: str | None = None
    fault: Message | None = None


def choose_opening(start: dict[str, Any]) -> Opening:
    """`start` is what `site/shell/page.js` knows. The newest of the user's own work always wins."""
    drafts = read_drafts(start.get("drafts", {}))
    link, fault = Link(""), None
    if start.get("address", "").partition("#")[2]:
        try:
            link = decode_link(start["address"])
        except GamelanError as error:
            fault = error.message
    if held := start.get("held"):  # the worker is starting again under a page that stayed open
        return Opening(Link(held["text"], held["dialect"], link.settings), held["id"])
    own = [draft for draft in drafts if draft.id == start.get("resume")]
    own += [draft for draft in drafts if draft.text == link.text or not link.text]
    if own:
        return Opening(Link(own[0].text, own[0].dialect, link.settings), own[0].id, fault)
    return Opening(link if link.text else Link(library.text(FIRST_PIECE)), None, fault)


def first_score(start_json: str) -> str:
    start = json.loads(start_json)
    link, _, fault = choose_opening(start)
    try:
        reading = read(link.text, dialect=link.dialect)
    except GamelanError:
        return ""
    if fault:  # another piece on screen would pass for the one in the link
        return ""
    width, language = start.get("width") or A4_WIDTH, start.get("language", "en")
    return "".join(engrave_blocks(reading.piece, width=width, problems=reading.problems, language=language))
