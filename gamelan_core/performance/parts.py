"""What each instrument plays, derived from the balungan, the form and the irama.

Beats are the timeline's: the first balungan note sounds at 0, and what leads up to it sounds before.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gamelan_core.errors import GamelanError
from gamelan_core.keys import Laras
from gamelan_core.messages import Message
from gamelan_core.notation import Piece
from gamelan_core.notation.forms import FORMS, GONGS, form_in
from gamelan_core.notation.model import GATRA_BEATS
from gamelan_core.notation.timeline import TimedNote
from gamelan_core.performance.elaboration import Key, bonang, peking

INSTRUMENTS = (
    "demung",
    "saron",
    "slenthem",
    "peking",
    "bonang",
    "kenong",
    "kempul",
    "kethuk",
    "kempyang",
    "gong",
    "melody",
)
BALUNGAN_INSTRUMENTS = ("demung", "saron", "slenthem")

_TEMPI = {1: 200.0, 2: 76.0, 3: 40.0, 4: 22.0, 5: 13.0}  # balungan beats a minute, by irama
_DRIVING_TEMPI = {"srepeg": 108.0, "sampak": 152.0}
_KETHUK: dict[Laras, Key] = {"slendro": (2, 0), "pelog": (6, -1)}
_KEMPYANG: dict[Laras, Key] = {"slendro": (1, 1), "pelog": (6, 0)}
_MELODY_CARRIES = 4  # units for which a melody note carries on through dots


@dataclass(frozen=True, slots=True)
class Strike:
    """`key` is in the instrument's own register. `hold` is the beats until it is damped, if that is fixed."""

    beat: float
    instrument: str
    key: Key
    hold: float | None = None
    suwukan: bool = False


@dataclass(frozen=True, slots=True)
class Pace:
    tempo: float
    slots: int  # strokes of the peking to a beat


def check_instrument(name: str) -> None:
    if name not in INSTRUMENTS:
        raise GamelanError(
            Message(
                "“{name}” is not an instrument. Choose from {names}.",
                name=name[:40],
                names=", ".join(INSTRUMENTS),
            )
        )


def pace(piece: Piece, notes: Sequence[TimedNote]) -> Pace:
    """Irama lancar assumes a note every other beat. A fuller balungan is taken slower and filled in."""
    if piece.form in _DRIVING_TEMPI and piece.irama <= 2:
        return Pace(_DRIVING_TEMPI[piece.form], 2 if piece.form == "srepeg" else piece.irama)
    if piece.irama > 1:
        return Pace(_TEMPI[piece.irama], piece.units_per_beat)
    body = [n for n in notes if n.part == "balungan" and not piece.sections[n.section].is_buka]
    if sum(n.note.degree > 0 for n in body) > 0.62 * sum(float(n.length) for n in body):
        return Pace(116.0, 2)
    return Pace(_TEMPI[1] if body else 120.0, 1)


def fold(key: Key, laras: Laras) -> Key:
    """The key of a one-octave instrument: 1 to 7 in pelog, low 6 to high 1 in slendro."""
    degree, octave = key
    if laras == "slendro" and ((degree == 6 and octave < 0) or (degree == 1 and octave > 0)):
        return degree, 1 if degree == 1 else -1
    return degree, 0


def strikes(piece: Piece, notes: Sequence[TimedNote]) -> list[Strike]:
    """Every instrument's strokes for the timeline `notes`, in order of time."""
    found = [*_balungan(piece, notes), *_melody(piece, notes)]
    slots = pace(piece, notes).slots
    sounding: Key | None = None
    for gatra in _gatra(notes):
        found += _punctuation(piece, gatra, sounding)
        if gatra[0].part == "balungan" and not piece.sections[gatra[0].section].is_buka:
            found += _elaboration(piece.laras, gatra, slots, sounding)
        sounding = _last_key(gatra) or sounding
    return sorted(found, key=lambda strike: strike.beat)


def _key(timed: TimedNote) -> Key | None:
    return (timed.note.degree, timed.note.octave) if timed.note.degree else None


def _last_key(notes: Sequence[TimedNote]) -> Key | None:
    return next(filter(None, map(_key, reversed(notes))), None)


def _gatra(notes: Sequence[TimedNote]) -> list[list[TimedNote]]:
    """The gatra as they come round: their balungan, or their melody where there is none."""
    with_balungan = {timed.gatra for timed in notes if timed.part == "balungan"}
    found: list[list[TimedNote]] = []
    for timed in notes:
        if timed.part == "melody" and timed.gatra in with_balungan:
            continue
        if not found or found[-1][-1].gatra != timed.gatra or int(found[-1][-1].id[1:]) >= int(timed.id[1:]):
            found.append([])
        found[-1].append(timed)
    return found


def _balungan(piece: Piece, notes: Sequence[TimedNote]) -> Iterator[Strike]:
    """The bonang plays a buka alone, and the others come in on its last note."""
    struck = [timed for timed in notes if timed.part == "balungan" and timed.note.degree]
    for timed, following in zip(struck, [*struck[1:], None], strict=False):
        beat, keys = float(timed.beat), list(filter(None, (_key(timed), timed.note.partner)))
        if piece.sections[timed.section].is_buka:
            yield from (Strike(beat, "bonang", (degree, int(octave >= 0))) for degree, octave in keys)
            if following is not None and following.section == timed.section:
                continue
            yield Strike(beat, "peking", fold(keys[0], piece.laras))
        for key in dict.fromkeys(fold(key, piece.laras) for key in keys):
            yield from (Strike(beat, instrument, key) for instrument in BALUNGAN_INSTRUMENTS)


def _melody(piece: Piece, notes: Sequence[TimedNote]) -> Iterator[Strike]:
    sung = [(timed, key) for timed in notes if timed.part == "melody" and (key := _key(timed))]
    ends = [float(timed.beat) for timed, _ in sung[1:]] + [math.inf]
    for (timed, key), end in zip(sung, ends, strict=False):
        longest = float(timed.length) + _MELODY_CARRIES / max(2, piece.units_per_beat)
        yield Strike(float(timed.beat), "melody", key, min(end - float(timed.beat), longest))


def _elaboration(laras: Laras, gatra: list[TimedNote], slots: int, before: Key | None) -> Iterator[Strike]:
    first, last = math.ceil(gatra[0].beat), math.floor(gatra[-1].beat)
    # An uneven gatra is still weighted on its end, so it is filled up in front.
    start = first - (first - last - 1) % GATRA_BEATS
    on_beat = {float(timed.beat): _key(timed) for timed in gatra}
    beats = [on_beat.get(beat) for beat in range(start, last + 1)]
    both = zip(peking(beats, slots, before), bonang(beats, slots, before), strict=True)
    for slot, (key, pots) in enumerate(both, 1):
        beat = start - 1 + slot / slots
        if beat > first - 1:
            yield from [Strike(beat, "peking", fold(key, laras))] if key else []
            yield from (Strike(beat, "bonang", pot, 1.15 / slots) for pot in pots)


def _punctuation(piece: Piece, gatra: list[TimedNote], sounding: Key | None) -> Iterator[Strike]:
    """Kenong and kempul sound the note of their beat, or in srepeg and sampak the gatra's last."""
    section = piece.sections[gatra[0].section]
    form = None if section.is_buka else FORMS.get(form_in(section.name) or piece.form or "")
    goal = _last_key(gatra) if form and form.beats is None else None
    for timed in gatra:
        sounding = _key(timed) or sounding
        degree = (goal or sounding or (6, 0))[0]
        degree = 5 if degree == 4 else degree  # there is no kenong or kempul 4
        keys = {
            "kenong": (degree, int(degree == 1)),
            "kempul": (degree, -int(degree > 3)),
            "kethuk": _KETHUK[piece.laras],
            "kempyang": _KEMPYANG[piece.laras],
        }
        beat, marks = float(timed.beat), timed.note.marks
        if marks & GONGS:
            yield Strike(beat, "gong", (degree, 0), suwukan="gong" not in marks)
            marks = marks - {"kempul"} | {"kenong"}
        yield from (Strike(beat, name, key) for name, key in keys.items() if name in marks)
        if form and timed.beat.denominator == 1:
            # Strokes between beats cannot be written as marks. They are the same in every beat.
            for name, places in (("kenong", form.kenong), ("kethuk", form.kethuk)):
                yield from (Strike(beat - 1 + float(at), name, keys[name]) for at in places if at < 1)
