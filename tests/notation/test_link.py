import base64
import re
import zlib

import pytest

from gamelan_core.errors import GamelanError
from gamelan_core.notation import library
from gamelan_core.notation.link import Link, Playback, decode_link, encode_link
from gamelan_core.tuning import default_tuning
from tests.notation.samples import KAWURI

LINK = encode_link(KAWURI)


def forged(data):
    deflater = zlib.compressobj(wbits=-15)
    packed = deflater.compress(data) + deflater.flush()
    payload = (
        base64.urlsafe_b64encode(zlib.crc32(packed).to_bytes(4, "big")[1:] + packed).rstrip(b"=").decode()
    )
    return f"#v1-{len(payload)}-{payload}"


def test_settings_travel_with_the_text():
    settings = Playback(84.5, default_tuning("pelog"), ("bonang", "gong"))
    fragment = encode_link("2 1 2 é", dialect="plain", settings=settings)
    assert decode_link(f"https://example.org/app/{fragment}") == Link("2 1 2 é", "plain", settings)


def test_links_are_short_and_need_no_escaping():
    for entry in library.entries():
        assert re.fullmatch(r"#[\w-]{20,330}", encode_link(library.text(entry.slug)), re.ASCII)


@pytest.mark.parametrize("wrapped", [LINK + ").", LINK[:70] + "\r\n" + LINK[70:], LINK.replace("-", "%2D")])
def test_a_link_survives_a_message(wrapped):
    assert decode_link(wrapped).text == KAWURI


def test_a_link_cut_anywhere_says_so():
    for end in range(2, len(LINK)):
        with pytest.raises(GamelanError, match="cut off"):
            decode_link(LINK[:end])


def test_any_changed_character_is_damage():
    for at in range(8, len(LINK) - 1):
        with pytest.raises(GamelanError, match="damaged"):
            decode_link(LINK[:at] + ("A" if LINK[at] != "A" else "B") + LINK[at + 1 :])


@pytest.mark.parametrize(("link", "words"), [("#v2-anything", "newer version"), ("#top", "no piece")])
def test_other_fragments(link, words):
    with pytest.raises(GamelanError, match=words):
        decode_link(link)


def test_a_link_that_inflates_too_far_is_refused():
    assert decode_link(forged(b"\n2123")).text == "2123"
    with pytest.raises(GamelanError, match="over 1 MB"):
        decode_link(forged(b"\n" + b"2" * 5_000_000))


@pytest.mark.parametrize(
    "head",
    [
        "[]",
        "{",
        '{"tempo":"x"}',
        '{"tempo":NaN}',
        '{"muted":[1]}',
        '{"dialect":3}',
        '{"tuning":[1]}',
        "[" * 9999,
    ],
    ids=lambda head: head[:16],
)
def test_malformed_settings_are_refused(head):
    with pytest.raises(GamelanError):
        decode_link(forged(head.encode() + b"\n2123"))
