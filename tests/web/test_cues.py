import re

import pytest

from gamelan_app.web.notation.cues import cues_of, loops_of
from gamelan_core.notation import library, read
from gamelan_core.notation.engrave import engrave_blocks
from gamelan_core.performance import perform
from gamelan_core.performance.written_parts import part_as_piece


def performed(text):
    piece = read(text).piece
    performance = perform(piece)
    return performance, cues_of(piece, performance.first_beat)


def test_a_repeated_note_lights_up_each_time_and_its_line_loops_the_first():
    performance, cues = performed("Lancaran Coba: S1-R1\nbuka: 01b06 0503\nlagu: [ 0503 0503 0503 0605g ]")
    assert [cue.beat for cue in cues if cue.note == "b9"] == [9, 25]
    loops = loops_of(performance, cues, [("b0", "b7"), ("b8", "b23")], "gatra 4")
    assert {name: loop[1:] for name, loop in loops.items()} == {
        "all": (0, 40),
        "section 0": (0, 8),
        "section 1": (8, 40),
        "line 1": (0, 8),
        "line 2": (8, 24),
        "gatra 4": (12, 16),
    }


def test_a_melodys_lead_in_belongs_to_its_beat():
    performance, cues = performed(library.text("ladrang-kawuri"))
    assert all(0 <= cue.beat < performance.beats for cue in cues)
    assert loops_of(performance, cues, [], "gatra 2")["gatra 2"][1:] == (4, 8)


@pytest.mark.parametrize("width", [300, 900])
def test_notes_are_drawn_in_order_so_that_the_page_can_number_them(width):
    pieces = [read(library.text(entry.slug)).piece for entry in library.entries()]
    for piece in [*pieces, part_as_piece(pieces[0], "bonang")]:
        drawn = "".join(engrave_blocks(piece, width=width))
        for part in ("balungan", "melody"):
            numbers = re.findall(rf'class="note" data-id="{part[0]}(\d+)"', drawn)
            assert list(map(int, numbers)) == list(range(len(piece.notes(part))))
