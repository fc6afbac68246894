"""An instrument's part as notation."""

from collections.abc import Sequence
from dataclasses import replace

from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message
from gamelan_core.notation import Note, Piece, Section
from gamelan_core.notation.model import WHOLE
from gamelan_core.performance.elaboration import Key
from gamelan_core.performance.events import playable_timeline, section_spans
from gamelan_core.performance.parts import BALUNGAN_INSTRUMENTS, check_instrument, fold, pace, strikes
from gamelan_core.transcription.notate.rhythm import QUARTERS, beat_notes


def part_as_piece(piece: Piece, instrument: str) -> Piece:
    """The part with the piece's sections and repeats.

    Peking and bonang are written as the melody, against the balungan; the others stand alone.
    """
    check_instrument(instrument)
    notes = playable_timeline(piece, repeats=False)
    played: dict[float, list[Key]] = {}
    for strike in strikes(piece, notes):
        if strike.instrument == instrument:
            played.setdefault(strike.beat, []).append(strike.key)
    if not played:
        raise GamelanError(Message("This instrument has nothing to play in this piece."))
    part = replace(piece, title=f"{piece.title} ({instrument})".strip())
    if instrument == "melody":
        return part
    filled = [section for section in piece.sections if section.balungan or section.melody]
    if instrument in BALUNGAN_INSTRUMENTS:
        return replace(part, sections=tuple(_folded(piece, s) for s in filled if s.balungan))
    slots = pace(piece, notes).slots
    signs = {
        sign: {int(timed.beat) for timed in notes if timed.part == "balungan" and getattr(timed.note, sign)}
        for sign in ("opens_repeat", "closes_repeat", "ends_gatra")
    }
    sections = []
    for section, span in zip(filled, section_spans(piece, notes), strict=True):
        beats = range(int(span.first), int(span.end))
        if instrument in ("peking", "bonang"):
            sections.append(_against_balungan(section, beats, played, slots))
        else:
            sections.append(Section(section.name, _alone(beats, played, signs)))
    irama = slots.bit_length() if instrument in ("peking", "bonang") else piece.irama
    return replace(part, irama=irama, sections=tuple(s for s in sections if s.balungan))


def _note(keys: Sequence[Key]) -> Note:
    return Note(*keys[0], partner=keys[1] if len(keys) > 1 else None) if keys else Note(0)


def _folded(piece: Piece, section: Section) -> Section:
    notes = [
        replace(note, octave=fold((note.degree, note.octave), piece.laras)[1], lyric="")
        for note in section.balungan
    ]
    return Section(section.name, tuple(notes))


def _against_balungan(section: Section, beats: range, played: dict[float, list[Key]], slots: int) -> Section:
    if section.is_buka:
        return Section(section.name, section.balungan)
    places = [beat - 1 + slot / slots for beat in beats for slot in range(1, slots + 1)]
    melody = [_note(played.get(place, ())) for place in places]
    # A gatra that does not have four beats ends where the balungan's does.
    elapsed = 0 * WHOLE
    for note in section.balungan:
        elapsed += note.value
        if note.ends_gatra:
            elapsed += -elapsed % 1
            last = min(int(elapsed * slots), len(melody)) - 1
            melody[last] = replace(melody[last], ends_gatra=True)
    return Section(section.name, section.balungan, tuple(melody))


def _alone(beats: range, played: dict[float, list[Key]], signs: dict[str, set[int]]) -> tuple[Note, ...]:
    notes: list[Note] = []
    for beat in beats:
        keys = [played.get(beat + quarter / QUARTERS) for quarter in range(QUARTERS)]
        written = [note for _, note in beat_notes([_note(found) if found else None for found in keys])]
        written[0] = replace(written[0], opens_repeat=beat in signs["opens_repeat"])
        written[-1] = replace(
            written[-1], closes_repeat=beat in signs["closes_repeat"], ends_gatra=beat in signs["ends_gatra"]
        )
        notes += written
    return tuple(notes)
