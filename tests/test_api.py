import doctest
import inspect
from pathlib import Path

import gamelan_core

PAGE = Path(__file__).parents[1] / "docs/api.md"

# Released signatures. An argument may be added; none may go, move or change its default.
RELEASED = {
    "read": "source, *, dialect=None",
    "export": "piece, to, *, part=None, plain=False, tuning=None",
    "encode_link": "text, *, dialect=None",
    "decode_link": "url_or_fragment",
    "open_recording": "source",
    "transcribe": "recording, *, instrument=None, laras=None, method='network', tuning=None",
    "notate": "transcription, *, shift=0, beat_factor=1.0, fold=False, title='Transcription'",
    "analyse_structure": "recording",
    "periodicity": "recording, *, frame=1024, hop=256, clusters=30",
    "Tuning": "name, laras, keys, instrument='demung'",
}


def test_released_signatures_still_hold():
    for name, released in RELEASED.items():
        promised = inspect.signature(eval(f"lambda {released}: None")).parameters
        actual = inspect.signature(getattr(gamelan_core, name)).parameters
        kept = [(p.name, p.kind, p.default) for p in actual.values() if p.name in promised]
        assert kept == [(p.name, p.kind, p.default) for p in promised.values()], name
        assert all(p.default is not p.empty for p in actual.values() if p.name not in promised), name


def test_every_public_name_exists_and_is_documented():
    page = PAGE.read_text(encoding="utf-8")
    for name in gamelan_core.__all__:
        assert getattr(gamelan_core, name).__name__ == name
        assert f"`{name}" in page


def test_the_pages_examples_run():
    text = PAGE.read_text(encoding="utf-8").replace("```", "")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "api", str(PAGE), 0))
    assert outcome.attempted > 5
    assert outcome.failed == 0
