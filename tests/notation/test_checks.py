import re

import pytest

from gamelan_core.notation import Place, read, write_gspn
from gamelan_core.notation.gatra import divide
from gamelan_core.notation.problems import MOST_PROBLEMS
from tests.notation.samples import KAWURI, WILUJENG, faults, piece_of

ON_ONE_LINE = "W: S1-R2\n" + re.sub(r"\s", "", "".join(WILUJENG.split("melody:")[1:]))


@pytest.mark.parametrize(
    ("text", "severity", "words", "place", "gatra"),
    [
        ("X: S1-R1\n2123 2426", "error", "no 4", Place(2, 7), 2),
        ("X: S1-R1\n2123 2186", "error", "“8”", Place(2, 8), 2),
        ("X: S1-R1\n2123 21w6", "error", "“w”", Place(2, 8), 2),
        ("X: S1-R1\n21Ab2A23", "error", "well-formed", Place(2, 2, 3), 1),
        ("X: S1-R1\n2123 21x26 3x5y32", "error", "never closed", Place(2, 7, 2), 2),
        ("X: S1-R1\n2123 21y26", "error", "never began", Place(2, 7, 2), 2),
        ("X: S1-R1\n2123 212 3300 6532", "error", "adds up to 3, not 4", Place(2, 6, 3), 2),
        ("X: S1-R1\n2123 | 212 | 3300", "warning", "but has 3", Place(2, 8, 3), 2),
        ("X: S1-R1\n2123 [2126", "warning", "repeat", Place(2, 7), 2),
        ("X: S1-R1\nbalungan: 2123 2126\nmelody: 2123", "error", "2 gatra here", Place(2, 16, 4), 2),
        ("Lancaran: S1-R1\n0305 0605 0605g\n0305 0605 0605 0106g", "warning", "has 12", Place(2, 14, 2), 3),
        ("Ketawang: S1-R1\n0305n 0605 0605 0106g", "warning", "no kenong on beat 4", Place(2, 4, 2), 1),
        ("X: S1-R1\n2000\nlyrics: a b", "warning", "“b”", Place(3, 8, 4), None),
    ],
)
def test_one_slip_gives_one_problem_with_its_place(text, severity, words, place, gatra):
    [problem] = faults(text)
    assert (problem.severity, problem.place, problem.gatra) == (severity, place, gatra)
    assert words in problem.message
    assert problem.hint


def test_the_papers_own_slip_is_recognised_each_time():
    first, second = faults(ON_ONE_LINE.replace("6B", "6b"))
    assert (first.gatra, first.note, second.gatra) == (1, "m7", 5)
    assert "6B" in first.hint


@pytest.mark.parametrize("text", [KAWURI, KAWURI.replace(" 0", "0"), ON_ONE_LINE])
def test_losing_any_value_or_rest_gives_one_message(text):
    body = text.index("\n", text.index("2020") if "2020" in text else 0)
    slips = [found.start() for found in re.compile(r"[AB]|0(?![ABxy])").finditer(text, body)]
    assert len(slips) > 40
    for at in slips:
        assert len(faults(text[:at] + text[at + 1 :])) == 1, text[at - 10 : at + 10]


def test_gatra_after_a_slip_stay_in_place():
    slipped = divide(piece_of(KAWURI.replace("0065x", "065x")))
    assert [g.melody for g in slipped[4:]] == [g.melody for g in divide(piece_of(KAWURI))[4:]]


def test_all_problems_come_at_once_in_order():
    assert [problem.gatra for problem in faults("X: S1-R1\n2173 21x26\n212 2126\n2124")] == [1, 2, 3, 5]


def test_a_flood_of_problems_is_cut_short_and_says_so():
    problems = read("X: S1-R1\n" + "4444\n" * 500).problems
    assert len(problems) == MOST_PROBLEMS + 1
    assert "first 200" in problems[-1].message


def test_an_uneven_sheet_opens_and_survives_being_written():
    reading = read("Ladrang A, slendro manyura\n2123 212 3365 6532\n5653 21266 2123 212(6)")
    assert [(problem.severity, problem.gatra) for problem in reading.problems] == [
        ("warning", 2),
        ("warning", 6),
    ]
    again = read(write_gspn(reading.piece))
    assert again.piece == reading.piece
    assert [(problem.severity, problem.gatra) for problem in again.problems] == [
        ("warning", 2),
        ("warning", 6),
    ]


def test_the_short_gatra_of_an_unspaced_line_is_found_by_its_weight():
    [problem] = faults("2.3.2.3.6.5.3.(2)")
    assert problem.gatra == 1
