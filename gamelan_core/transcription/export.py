"""A transcription's notes as files, in the recording's own time and tuning."""

from gamelan_core.notation.export.midi import midi_bytes
from gamelan_core.transcription.result import Transcription

_LONGEST_NOTE_SECONDS = 2.0


def to_csv(heard: Transcription) -> str:
    rows = (f"{note.onset:.3f},{note.key},{note.hz:.1f},{note.confidence:.2f}\n" for note in heard.notes)
    return "onset,key,hz,confidence\n" + "".join(rows)


def to_midi(heard: Transcription) -> bytes:
    """In the recording's own time and tuning. A key rings until the next is struck."""
    ends = [*(note.onset for note in heard.notes), heard.duration][1:]
    return midi_bytes(
        (note.onset, min(end - note.onset, _LONGEST_NOTE_SECONDS), note.hz)
        for note, end in zip(heard.notes, ends, strict=True)
    )
