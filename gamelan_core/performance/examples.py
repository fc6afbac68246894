"""Synthesised recordings to try the analyses on."""

import random
from dataclasses import replace
from itertools import pairwise
from typing import Literal

from gamelan_core.audio import Recording
from gamelan_core.errors import GamelanError
from gamelan_core.keys import DEGREES
from gamelan_core.messages import Message
from gamelan_core.notation import Piece, read
from gamelan_core.performance.events import Event, Performance, perform, playable_timeline
from gamelan_core.performance.mixing import RATE, render
from gamelan_core.performance.parts import fold
from gamelan_core.performance.tones import Tone
from gamelan_core.tuning import default_tuning

_SOLO = "Bubaran Udan Mas: P1-R2\nbuka: 5\nlagu: 6532 6532 0323 6532 7567 5672 0765 6765"
_ENSEMBLE = """Lancaran Manyar Sewu: S1-R1
buka: 3
lagu: [ 0503 0503 0503 0605 0605 0605 0605 0302 0302 0302 0302 01b06 01b06 01b06 01b06 0503 ]
"""
_LONGEST_SECONDS = 90
_UNEVENNESS_SECONDS = 0.012


def example_recording(kind: Literal["solo", "ensemble", "take"], piece: Piece | None = None) -> Recording:
    """A demung alone, the whole ensemble, or a student's take with a wrong, a missed and an extra note.

    It is always the same sound, and stops after 90 seconds of a long piece.
    """
    piece = piece or read(_ENSEMBLE if kind == "ensemble" else _SOLO).piece
    whole = perform(piece)
    performance = whole if kind == "ensemble" else _solo(piece, whole, slips=kind == "take")
    beats = min(performance.beats, _LONGEST_SECONDS * performance.tempo / 60)
    uneven = random.Random(0)
    events = tuple(
        replace(
            event, beat=event.beat + (0.6 + uneven.gauss(0, _UNEVENNESS_SECONDS)) * performance.tempo / 60
        )
        for event in performance.events
        if event.beat < beats
    )
    return Recording.from_samples(render(replace(performance, events=events, beats=beats)), RATE)


def _solo(piece: Piece, whole: Performance, *, slips: bool) -> Performance:
    degrees = DEGREES[piece.laras]
    notes = [timed for timed in playable_timeline(piece, repeats=False) if timed.note.degree in degrees]
    notes = [timed for timed in notes if timed.part == "balungan"] or notes
    if not notes:
        raise GamelanError(Message("This piece has no notes to play."))
    tempo = max(whole.tempo, 60.0)
    first = notes[0].beat
    played = [
        (float(timed.beat - first), fold((timed.note.degree, timed.note.octave), piece.laras))
        for timed in notes
        if (timed.beat - first) / tempo * 60 < _LONGEST_SECONDS - 2
    ]
    if slips and len(played) >= 8:
        wrong, missed, extra = (len(played) * fifth // 5 for fifth in (2, 3, 4))
        for at, beat in ((extra, (played[extra - 1][0] + played[extra][0]) / 2), (wrong, played[wrong][0])):
            neighbour = degrees[degrees.index(played[at][1][0]) - 1], 0
            played[at : at + (at == wrong)] = [(beat, neighbour)]
        del played[missed]
    tuning = default_tuning(piece.laras)
    holds = [later - beat + 0.04 for (beat, _), (later, _) in pairwise(played)]
    events = tuple(
        Event(beat, "demung", str(key), 1.2, hold, 0.04)
        for (beat, key), hold in zip(played, [*holds, None], strict=True)
    )
    tones = {str(key): Tone("demung", tuning.hz(*key)) for _, key in played}
    return replace(whole, tempo=tempo, beats=played[-1][0] + 1, events=events, tones=tones)
