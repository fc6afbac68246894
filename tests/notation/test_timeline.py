from fractions import Fraction

import pytest

from gamelan_core.notation import library
from gamelan_core.notation.timeline import timeline
from tests.notation.samples import KAWURI, WILUJENG, piece_of


def beats_of(text, mark):
    return [entry.beat + 1 for entry in timeline(piece_of(text)) if mark in entry.note.marks]


@pytest.mark.parametrize(
    ("title", "gatra", "gong", "kenong", "kempul", "kethuk"),
    [
        ("Lancaran", 4, [16], [4, 8, 12], [6, 10, 14], [1, 3, 5, 7, 9, 11, 13, 15]),
        ("Lancaran bubaran", 4, [16], [4, 8, 12], [6, 10, 14], [1, 3, 5, 7, 9, 11, 13, 15]),
        ("Ktw.", 8, [16, 32], [8, 24], [12, 28], [2, 6, 10, 14, 18, 22, 26, 30]),
        ("Ladrang", 8, [32], [8, 16, 24], [12, 20, 28], [2, 6, 10, 14, 18, 22, 26, 30]),
        ("Srepegan", 1, [4], [1, 2, 3], [2], []),
        ("Sampak", 1, [4], [1, 2, 3], [1, 2, 3], []),
        ("Lagu", 4, [], [], [], []),
    ],
)
def test_marks_are_derived_from_the_form(title, gatra, gong, kenong, kempul, kethuk):
    text = f"{title} X: S1-R1\n" + "2123" * gatra
    found = [beats_of(text, mark) for mark in ("gong", "kenong", "kempul", "kethuk")]
    assert found == [gong, kenong, kempul, kethuk]


def test_written_marks_are_not_added_to():
    text = "Ketawang: S1-R1\n2123p 2123n 2123 2123s"
    assert [beats_of(text, mark) for mark in ("kempul", "suwukan", "gong")] == [[4], [16], []]


def test_a_section_written_out_in_irama_wiled_has_twice_the_beats():
    assert beats_of("Ladrang: S1-R2\nCiblon:\n" + "2123" * 16, "kenong") == [16, 32, 48]


def test_an_uneven_gatra_does_not_move_later_marks_off_their_notes():
    assert beats_of("Lancaran: S1-R1\n0305 | 605 | 0605 0106", "gong") == [15]


def test_the_balungan_sounds_with_the_last_unit_of_its_beat():
    timed = {entry.id: entry for entry in timeline(piece_of(KAWURI))}
    assert timed["m0"].beat == Fraction(-1, 2)
    assert timed["b0"].beat == timed["m1"].beat == 0
    assert timed["b63"].beat == timed["m140"].beat == 63
    assert (timed["m6"].length, timed["b63"].gatra) == (Fraction(1, 4), 16)


def test_a_melody_alone_carries_the_marks():
    assert beats_of(WILUJENG, "gong") == [32]


@pytest.mark.parametrize(
    ("notes", "played"),
    [
        ("1111 [2222] 3333", "1223"),
        ("buka: 1111g\n2222 3333] 5555]", "1232355"),
        ("A: 1111 [2222\nB: 3333] [5555", "123235"),
    ],
)
def test_repeats_are_played_twice(notes, played):
    piece = piece_of(f"X: S1-R1\n{notes}")
    timed = timeline(piece)
    assert "".join(entry.note.key for entry in timed[::4]) == played
    assert [entry.beat for entry in timed] == list(range(len(timed)))
    assert len(timeline(piece, repeats=False)) == len(piece.notes("balungan"))


def test_a_repeat_in_one_part_repeats_both():
    timed = timeline(piece_of("X: S1-R2\nbalungan: [2123]\nmelody: 22112233"))
    assert sum(entry.part == "melody" for entry in timed) == 16


def test_every_library_piece_ends_on_a_gong():
    for entry in library.entries():
        assert any("gong" in last.note.marks for last in timeline(piece_of(library.text(entry.slug)))[-2:])
