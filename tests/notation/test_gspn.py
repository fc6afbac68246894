from fractions import Fraction

import pytest

from gamelan_core.errors import GamelanError
from gamelan_core.notation import Place, read, write_gspn
from gamelan_core.notation.analysis import arrays, localist, table_4
from tests.notation.samples import EVERYTHING, KAWURI, WILUJENG, faults, notes_of, piece_of
from tests.shared_data import SHARED, needs_shared

PAPER = SHARED / "notation" / "gspn"


def test_kawuri_has_the_papers_table_4():
    piece = piece_of(KAWURI)
    assert dict(table_4(piece)) == {
        "Number of notes": "141",
        "Number of lines": "8",
        "Total note value per line": ", ".join(["16"] * 8),
        "Total note value of lines": "128",
        "Number of bars": "16",
        "Total note value per bar": ", ".join(["8"] * 16),
        "Total note value of bars": "128",
        "Number of beats": "64",
        "Total note value per beat": "2, 2, 2, 2, 2, 2, 2, 2, ..., 2",
        "Total note value of beats": "128",
    }
    assert dict(table_4(piece, "balungan"))["Number of notes"] == "64"


def test_table_4_shows_a_wrong_total_in_a_shortened_list():
    piece = piece_of(KAWURI.replace("0201x0A5Ay5x", "0201x0A5y5x"))
    assert "2.5" in dict(table_4(piece))["Total note value per beat"]


def test_wilujeng_has_the_papers_arrays():
    found = arrays(piece_of(WILUJENG))
    assert (len(found["MT"]), sum(found["MV"])) == (82, 64)
    assert found["MT"][:10] == [0, 0, 0, 0, 6, 6, 0, 6, 1, 5]
    assert (found["MW"][:9], found["MW"][-1]) == ([0] * 8 + [2], 1)
    assert found["MV"][:10] == [1] * 6 + [0.5, 0.25, 0.25, 1]
    assert found["MG"][:10] == [0] * 7 + [1, 2, 1]


def test_localist_rows_are_the_papers_table_3():
    rows = localist(piece_of(KAWURI))
    assert rows[3:7] == ["10000000100", "00000010010", "00000010010", "10000000100"]
    assert rows[-1] == "00000010010"
    assert localist(piece_of("X: P1-R1\n22b70"))[:3] == ["00100000100", "00100000001", "00000001100"]
    with pytest.raises(GamelanError, match="no balungan"):
        localist(piece_of(WILUJENG), "balungan")


@needs_shared
@pytest.mark.parametrize(
    ("name", "same"),
    [("kawuri.gspn", KAWURI), ("kawuri-table-1.txt", KAWURI), ("wilujeng-melody.gspn", WILUJENG)],
)
def test_the_papers_texts_are_valid(name, same):
    reading = read((PAPER / name).read_bytes())
    assert (reading.dialect, reading.problems) == ("gspn", ())
    assert reading.piece.sections == piece_of(same).sections


@needs_shared
def test_the_short_line_is_refused_by_its_number():
    reading = read((PAPER / "kawuri-line-5-short.gspn").read_bytes())
    [problem] = reading.problems
    assert not reading.ok
    assert "line 5 of the melody" in problem.message
    assert (problem.place.line, problem.gatra) == (11, 10)


def test_white_space_and_line_breaks_mean_nothing():
    notes = "".join(WILUJENG.split("melody:")[1:]).replace(" ", "").replace("\n", "")
    for width in (7, 23, 500):
        lines = [notes[at : at + width] for at in range(0, len(notes), width)]
        reading = read("Ladrang Wilujeng: S1-R2\n" + "\n".join(lines))
        assert (reading.problems, reading.piece.sections) == ((), piece_of(WILUJENG).sections)


def test_two_columns_as_in_the_papers_table_2():
    text = "X: S₁-R₂\t\nMelody Skeletal\tMelody\n212\t0000660A6Bx1bB\n3\ty5"
    assert notes_of(text) == "balungan: 2123 melody: 0000660A6Bx1bBy5"


def test_unlabelled_notes_are_a_melody_only_with_a_slur():
    assert piece_of("X: S1-R1\n21x2y3").notes("balungan") == ()
    assert piece_of("X: S1-R1\n2123").notes("melody") == ()


def test_values_and_places_are_exact():
    note = piece_of("X: S1-R1\nbalungan: 2 1bBx6aBy0A 23").notes("balungan")[1]
    assert (note.key, note.value, note.slur, note.place) == ("1b", Fraction(1, 4), "start", Place(2, 13, 4))


def test_the_additions():
    reading = read(EVERYTHING)
    buka, ompak, gerong = reading.piece.sections
    assert reading.problems == ()
    assert [buka.name, ompak.name, gerong.name] == ["Buka", "Ompak", "Gérong"]
    assert (ompak.balungan[0].opens_repeat, ompak.balungan[-1].closes_repeat) == (True, True)
    written = [mark for note in ompak.balungan for mark in note.marks]
    assert written == ["kethuk", "kenong", "kempul", "suwukan", "gong"]
    sung = [(note.key, note.lyric) for note in gerong.melody if note.lyric]
    assert sung[:5] == [("3", "Pa-"), ("3", "ra-"), ("3", "be"), ("2", "sang"), ("1", "sma-")]
    assert sung[-1] == ("6", "a b")


def test_a_buka_ends_with_the_line_of_its_gong():
    assert [len(s.balungan) for s in piece_of("X: S1-R1\nbuka: 6\n5323g\n2123").sections] == [5, 4]


def test_comments_are_ignored_but_a_title_may_hold_a_hash():
    reading = read("# Other: P1-R1\nLagu #2: S1-R1 # old\n2123 # ke ngelik ! @\n2126")
    assert (reading.dialect, reading.piece.title, reading.problems) == ("gspn", "Lagu #2", ())
    assert len(reading.piece.notes("balungan")) == 8


@pytest.mark.parametrize("code", ["S4-R2", "S1-R6", "S1-R", "P"])
def test_a_wrong_code_is_named(code):
    [problem] = faults(f"Lagu: {code}\n2123")
    assert (problem.severity, problem.place) == ("error", Place(1, 7, len(code)))


def test_plain_form_has_only_the_papers_signs_and_whole_gatra():
    text = write_gspn(piece_of(EVERYTHING), plain=True)
    header, *lines = text.splitlines()
    assert header == "Ketawang Uji Sléndro: S1-R2"
    assert set("".join(line.split(": ")[1] for line in lines)) <= set("01234567abABxy")
    assert lines[0] == "balungan: 0006a0123"
    assert read(text).ok
    assert piece_of(write_gspn(piece_of(KAWURI), plain=True)).sections == piece_of(KAWURI).sections
