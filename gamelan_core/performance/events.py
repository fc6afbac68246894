"""A piece as timed events and the tones that they sound. A player needs no more than to schedule them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from gamelan_core.errors import GamelanError
from gamelan_core.keys import DEGREES
from gamelan_core.messages import Message
from gamelan_core.notation import Piece
from gamelan_core.notation.timeline import TimedNote, timeline
from gamelan_core.performance.parts import INSTRUMENTS, Strike, pace, strikes
from gamelan_core.performance.tones import Tone
from gamelan_core.tuning import Tuning, default_tuning

MOST_BEATS = 10_000


@dataclass(frozen=True, slots=True)
class Event:
    """`tones[tone]` at `gain`. After `hold` beats, if any, it fades with a time constant of `release` s."""

    beat: float
    instrument: str
    tone: str
    gain: float
    hold: float | None
    release: float


@dataclass(frozen=True, slots=True)
class Span:
    """A section, from `first` up to but not including `end`. Looping that range loops the section."""

    name: str
    first: float
    end: float


@dataclass(frozen=True)
class Performance:
    """Events are in order of time, from 0 up to `beats`. `tempo` is in balungan beats a minute.

    The faster parts lead up to each beat, so the balungan sounds at `first_beat` (less than 1) and at whole
    numbers of beats after it. A count-in, on `tones[count_in]`, belongs on that same grid.
    """

    tempo: float
    beats: float
    first_beat: float
    events: tuple[Event, ...]
    sections: tuple[Span, ...]
    tones: Mapping[str, Tone]
    count_in: str

    @property
    def instruments(self) -> tuple[str, ...]:
        """Those of `INSTRUMENTS` that have something to play."""
        playing = {event.instrument for event in self.events}
        return tuple(name for name in INSTRUMENTS if name in playing)


@dataclass(frozen=True, slots=True)
class _Player:
    octave: int  # of the instrument's middle register, above the demung's
    gain: float
    release: float
    cents: float = 0.0  # octaves are tuned a little wide, which makes an ensemble shimmer
    presence: float = 0.0


_PLAYERS = {
    "demung": _Player(0, 0.52, 0.04),
    "saron": _Player(1, 0.40, 0.03),
    "slenthem": _Player(-1, 0.42, 0.06, cents=-4),
    "peking": _Player(2, 0.15, 0.03, cents=4),
    "bonang": _Player(0, 0.27, 0.09, cents=3),
    "kenong": _Player(0, 0.46, 0.15, cents=-3),
    "kempul": _Player(-1, 0.55, 0.25, presence=0.35),
    "kethuk": _Player(0, 0.24, 0.05),
    "kempyang": _Player(1, 0.13, 0.05),
    "gong": _Player(0, 1.10, 0.6, presence=0.5),
    "melody": _Player(0, 0.48, 0.05),
}
_ROOM_HZ = 1500.0
_OVERLAP = 0.04  # beats: a key is damped just after the next is struck


def perform(piece: Piece, *, tuning: Tuning | None = None) -> Performance:
    """The whole ensemble playing `piece`, repeats included. A tuning in the other laras is not used."""
    notes = playable_timeline(piece)
    if tuning is None or tuning.laras != piece.laras:
        tuning = default_tuning(piece.laras)
    speed = pace(piece, notes)
    lead = 1 - 1 / speed.slots
    played = [strike for strike in strikes(piece, notes) if strike.beat + lead >= 0]
    tones = {"count-in": Tone("kempyang", tuning.hz(6, 1))}
    names: dict[tuple[object, ...], str] = {}
    events = []
    for strike, hold in zip(played, _holds(played), strict=True):
        kind = (strike.instrument, strike.key, strike.suwukan)
        if kind not in names:
            tone = _tone(strike, tuning)
            names[kind] = f"{tone.voice}-{tone.hz:.2f}"
            tones[names[kind]] = tone
        player = _PLAYERS[strike.instrument]
        gain = player.gain * (0.8 if strike.suwukan else 1)
        events.append(Event(strike.beat + lead, strike.instrument, names[kind], gain, hold, player.release))
    sections = section_spans(piece, notes)
    # A half beat after the very last beat still belongs to the piece.
    beats = max(sections[-1].end, math.floor(float(notes[-1].beat) + lead) + 1.0)
    return Performance(speed.tempo, beats, lead, tuple(events), sections, tones, "count-in")


def playable_timeline(piece: Piece, *, repeats: bool = True) -> list[TimedNote]:
    written = max(len(piece.notes("balungan")), len(piece.notes("melody")) / piece.units_per_beat)
    notes = timeline(piece, repeats=repeats) if written <= 4 * MOST_BEATS else None
    if notes is None or (notes and notes[-1].beat >= MOST_BEATS):
        raise GamelanError(
            Message("This piece is too long to play: the limit is {limit} beats.", limit=MOST_BEATS)
        )
    if not notes:
        raise GamelanError(Message("This piece has no notes to play."))
    return notes


def _tone(strike: Strike, tuning: Tuning) -> Tone:
    player = _PLAYERS[strike.instrument]
    if strike.instrument == "gong":
        # A gamelan has one great gong and seldom more suwukan than the 2, whatever note they close on.
        voice, hz = ("suwukan", tuning.hz(2, -1)) if strike.suwukan else ("gong", tuning.hz(5, -2))
        return Tone(voice, round(hz, 2), player.presence)
    degree, octave = strike.key
    if degree not in DEGREES[tuning.laras]:
        # The checker reports a 4 or 7 in slendro. Here it sounds, between its neighbours, as wrong as it is.
        above = tuning.hz(5, octave) if degree == 4 else tuning.hz(1, octave + 1)
        hz = math.sqrt(tuning.hz(degree - 1, octave) * above)
    else:
        hz = tuning.hz(degree, octave)
    hz *= 2 ** (player.octave + player.cents / 1200)
    return Tone(strike.instrument, round(hz, 2), player.presence, _ROOM_HZ)


def _holds(played: Sequence[Strike]) -> list[float | None]:
    """A stroke rings until its instrument is next struck. Gongs and last strokes ring on."""
    holds: list[float | None] = []
    latest: dict[str, float] = {}
    following: dict[str, float] = {}
    for strike in reversed(played):
        name = strike.instrument
        if latest.setdefault(name, strike.beat) > strike.beat:
            following[name], latest[name] = latest[name], strike.beat
        if name in following and name != "gong":
            holds.append(strike.hold or following[name] - strike.beat + _OVERLAP)
        else:
            holds.append(strike.hold if name == "melody" else None)
    return holds[::-1]


def section_spans(piece: Piece, notes: Sequence[TimedNote]) -> tuple[Span, ...]:
    """Whole beats of the timeline, which the lead-in moves to just where a section's first strokes fall."""
    lead = {"balungan": 0.0, "melody": 1 - 1 / piece.units_per_beat}
    section_at = {int(float(timed.beat) + lead[timed.part]): timed.section for timed in notes}
    starts = [(index, next(beats)) for index, beats in groupby(sorted(section_at), section_at.__getitem__)]
    bounds = [0, *(first for _, first in starts[1:]), max(section_at) + 1]
    return tuple(
        Span(piece.sections[index].name, float(bounds[at]), float(bounds[at + 1]))
        for at, (index, _) in enumerate(starts)
    )
