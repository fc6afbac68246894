import json

from gamelan_app.web.opening import choose_opening, first_score
from gamelan_core.notation.link import Playback, encode_link

SHARED_PIECE, OLDER, NEWER = "Tamu: S1-R2\n2123", "Lama: S1-R2\n3235", "Baru: S1-R2\n6532"
DRAFTS = {
    name: json.dumps({"version": 1, "text": text, "dialect": None, "saved": saved})
    for name, text, saved in (("old", OLDER, 1), ("new", NEWER, 2))
}


def opened(fragment="", **start):
    link, draft, fault = choose_opening({"address": f"http://127.0.0.1/{fragment}", "drafts": DRAFTS} | start)
    return link.text, draft, fault


def test_with_no_link_the_newest_draft_opens_or_else_an_example():
    assert opened() == (NEWER, "new", None)
    assert opened(drafts={})[0].startswith("Ladrang Wilujeng")


def test_a_link_opens_outside_every_draft_unless_it_is_one():
    assert opened(encode_link(SHARED_PIECE)) == (SHARED_PIECE, None, None)
    assert opened(encode_link(OLDER)) == (OLDER, "old", None)


def test_a_reload_prefers_the_draft_to_an_address_that_lagged_behind_it():
    fragment = encode_link(OLDER[:-1], settings=Playback(tempo=50))
    opening = choose_opening({"address": fragment, "drafts": DRAFTS, "resume": "old"})
    assert (opening.link.text, opening.link.settings.tempo) == (OLDER, 50)


def test_no_other_piece_is_shown_in_place_of_a_cut_off_link():
    fragment = encode_link(SHARED_PIECE)[:-3]
    assert "cut off" in opened(fragment)[2]
    assert first_score(json.dumps({"address": fragment})) == ""


def test_a_damaged_record_is_offered_as_it_is():
    assert opened(drafts={"odd": '{"text": "Sep'}) == ('{"text": "Sep', "odd", None)
