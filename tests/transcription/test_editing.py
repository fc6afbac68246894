import io

import mido
import pytest

from gamelan_core.errors import GamelanError
from gamelan_core.transcription import (
    PlayedNote,
    Transcription,
    add_note,
    correct_note,
    delete_note,
    rename_keys,
)
from gamelan_core.transcription.export import to_csv, to_midi
from gamelan_core.tuning import Tuning

NOTES = (PlayedNote(0.5, "6", 459.0, 0.9), PlayedNote(1.0, "1b", 524.0, 0.55), PlayedNote(1.5, "6", 461.0))
HEARD = Transcription(NOTES, "slendro", "demung", Tuning("", "slendro", {"6": 460.0, "1b": 524.0}), 3.0)


def test_a_note_is_added_in_its_place_at_the_keys_pitch():
    assert add_note(HEARD, 0.75, "6a").notes == (NOTES[0], PlayedNote(0.75, "6a", 230.0), *NOTES[1:])


def test_a_note_is_deleted():
    assert delete_note(HEARD, 1).notes == NOTES[::2]


def test_a_note_is_corrected_moved_or_confirmed():
    assert correct_note(HEARD, 1, key="6").notes[1] == PlayedNote(1.0, "6", 460.0)
    assert correct_note(HEARD, 0, onset=2.0).notes == (*NOTES[1:], PlayedNote(2.0, "6", 459.0))
    assert HEARD.notes[1].uncertain
    assert not correct_note(HEARD, 1).notes[1].uncertain


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda: add_note(HEARD, 1, "4"), "no key 4 in slendro"),
        (lambda: add_note(HEARD, 1, "x"), "not a key"),
        (lambda: add_note(HEARD, 3.5, "1"), "within the recording"),
        (lambda: add_note(HEARD, float("nan"), "1"), "within the recording"),
        (lambda: delete_note(HEARD, 3), "no note 4"),
        (lambda: correct_note(HEARD, -1, key="1"), "no note 0"),
    ],
)
def test_an_impossible_correction_is_refused(edit, cause):
    with pytest.raises(GamelanError, match=cause):
        edit()


def test_keys_are_renamed_for_another_instrument_with_corrections_kept():
    renamed = rename_keys(add_note(HEARD, 2.0, "2b"), instrument="saron", laras="slendro")
    assert [(note.onset, note.key) for note in renamed.notes] == [
        (0.5, "6a"),
        (1, "1"),
        (1.5, "6a"),
        (2, "2"),
    ]
    assert renamed.tuning.instrument == "saron"


def test_csv_and_midi_keep_the_recordings_times():
    assert to_csv(HEARD).splitlines()[:2] == ["onset,key,hz,confidence", "0.500,6,459.0,0.90"]
    now, onsets = 0.0, []
    for message in mido.MidiFile(file=io.BytesIO(to_midi(HEARD))):
        now += message.time
        if message.type == "note_on" and message.velocity:
            onsets.append(now)
    assert onsets == pytest.approx([0.5, 1.0, 1.5], abs=0.002)
