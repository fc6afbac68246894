"""Choosing notes among the network's guesses, in a solo and in an ensemble."""

from dataclasses import replace

import numpy as np
import pytest

from gamelan_core.strokes import Stroke
from gamelan_core.transcription.balungan import select_balungan
from gamelan_core.transcription.keying import Given
from gamelan_core.transcription.solo import select_solo
from gamelan_core.tuning import default_tuning

HZ = {key: 2 * hz for key, hz in default_tuning("pelog").keys.items()}
CYCLE = "2321653213265356"


def line(keys, confidence=0.9):
    """Slowing down all the way."""
    onsets = np.cumsum(np.linspace(0.6, 0.9, len(keys)))
    return [Stroke(onset, HZ[key], confidence) for onset, key in zip(onsets, keys, strict=True)]


def chosen(select, guesses, instrument):
    notes = select(sorted(guesses, key=lambda guess: guess.onset), Given(instrument).scales())
    return [(note.onset, note.hz) for note in notes]


def places(strokes):
    return [(stroke.onset, stroke.hz) for stroke in strokes]


@pytest.mark.parametrize(
    "doubt",
    [
        {"onset": 0.12},
        {"onset": 0.33, "level": 0.02},
        {"onset": 0.33, "attack": 0.1},
        {"onset": 0.33, "hz": 735.0},
    ],
    ids=["crowded", "far off", "no mallet", "on no key"],
)
def test_a_doubtful_guess_in_a_solo_is_dropped_but_a_half_beat_is_kept(doubt):
    notes = line(CYCLE)
    half_beat = Stroke(notes[5].onset + 0.33, HZ["3"], 0.6)
    doubtful = replace(half_beat, **doubt | {"onset": notes[5].onset + doubt["onset"]})
    assert chosen(select_solo, [*notes, doubtful], "saron") == places(notes)
    assert len(chosen(select_solo, [*notes, half_beat], "saron")) == len(notes) + 1


def test_an_overtone_gives_way_to_the_key_under_it():
    notes = [replace(note, hz=note.hz / 2) for note in line(CYCLE)]
    guesses = [replace(notes[0], confidence=0.2), replace(notes[0], hz=4.8 * notes[0].hz), *notes[1:]]
    assert chosen(select_solo, guesses, None) == places(notes)


def test_what_falls_between_the_beats_is_not_the_balungan():
    notes = line(CYCLE)
    bonang = [Stroke((notes[at].onset + notes[at + 1].onset) / 2, HZ["5"], 0.62) for at in (3, 9)]
    assert chosen(select_balungan, notes + bonang, "ensemble") == places(notes)


def test_other_cycles_restore_a_masked_note_and_correct_a_misheard_one():
    notes = line(CYCLE * 4)
    guesses = [*notes, replace(notes[40], hz=HZ["6"], confidence=0.6)]
    guesses[21], guesses[40] = replace(notes[21], confidence=0.08), replace(notes[40], confidence=0.3)
    assert chosen(select_balungan, guesses, "ensemble") == places(notes)


def test_a_clearly_heard_variation_survives_the_other_cycles():
    notes = line(CYCLE * 2 + CYCLE.replace("653", "633") + CYCLE)
    assert chosen(select_balungan, notes, "ensemble") == places(notes)


@pytest.mark.parametrize("select", [select_solo, select_balungan])
def test_without_one_clear_stroke_there_are_no_notes(select):
    assert chosen(select, line(CYCLE, 0.5), "ensemble" if select is select_balungan else None) == []
