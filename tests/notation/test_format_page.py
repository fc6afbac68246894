"""Runs the examples in docs/format.md."""

import doctest
import re
from pathlib import Path

from gamelan_core.notation import DIALECTS, read, write_gspn

PAGE = Path(__file__).parents[2] / "docs" / "format.md"
BLOCKS = re.findall(r"^```([\w-]+)\n(.*?)^```", PAGE.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
LAST_OF_KIND = dict(BLOCKS)


def test_each_example_is_detected_as_its_dialect_and_has_no_fault():
    assert LAST_OF_KIND.keys() == {*DIALECTS, "same", "faulty", "problems", "python"}
    for kind, text in BLOCKS:
        if kind in DIALECTS:
            reading = read(text)
            assert (reading.dialect, [p for p in reading.problems if p.severity != "note"]) == (kind, [])
            assert kind == "gspn" or write_gspn(reading.piece) == LAST_OF_KIND["same"]


def test_the_faulty_example_has_the_problems_shown():
    assert LAST_OF_KIND["problems"].splitlines() == [
        f"{p.place.line}:{p.place.column} gatra {p.gatra} {p.severity}: {p.message}"
        for p in read(LAST_OF_KIND["faulty"]).problems
    ]


def test_the_python_examples():
    failed, attempted = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert (failed, attempted > 0) == (0, True)
