"""Breaking a piece into lines that suit the width."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby, pairwise

from gamelan_core.messages import translate
from gamelan_core.notation.engrave.line import MARGIN, Flag, Line, Slot, draw_line
from gamelan_core.notation.engrave.spacing import Grid, Voice, fit_grid, measure
from gamelan_core.notation.engrave.svg import Block
from gamelan_core.notation.engrave.verdict import Verdict
from gamelan_core.notation.forms import GONGS
from gamelan_core.notation.gatra import Gatra, divide
from gamelan_core.notation.gongan import DerivedMarks, derived_marks
from gamelan_core.notation.model import GATRA_BEATS, PARTS, Part, Piece
from gamelan_core.notation.problems import Problem

# CSS pixels to a unit of the drawing, in which a digit's font size is 20.
_SMALLEST_SCALE = 0.76
_SMALLEST_FOR_ONE_GATRA = 0.66  # a small gatra is better than a broken one
_LARGEST_SCALE = 1.2
_MOST_STRETCH = 1.7


def lay_out(
    piece: Piece, width: float, problems: Iterable[Problem], language: str, verdicts: Mapping[str, Verdict]
) -> tuple[int, list[Block]]:
    """The width of the drawing, and its lines."""
    gatras = divide(piece)
    derived = derived_marks(piece, gatras)
    per_beat = piece.units_per_beat if any(section.melody for section in piece.sections) else 1
    voices = _measure_all(piece, gatras, per_beat, derived, verdicts)
    grid, beats = _suit_width(fit_grid({voice for pair in voices for voice in pair}, per_beat), width)
    view_width = round(_line_width(grid, beats))
    settings = [(grid, beats)] * len(piece.sections)
    unsung = [gatra for gatra in gatras if not piece.sections[gatra.section].melody]
    if per_beat > 1 and unsung:  # sections with no melody may fit more on a line
        narrow = _measure_all(piece, unsung, 1, derived, verdicts)
        close = fit_grid({voice for pair in narrow for voice in pair}, 1)
        more = [count for count in (16, 8, 4) if count > beats and _line_width(close, count) <= view_width]
        if more:
            spread = (view_width - 2 * MARGIN) / (_line_width(close, more[0]) - 2 * MARGIN)
            setting = close.stretched(round(spread, 3)), more[0]
            for gatra, pair in zip(unsung, narrow, strict=True):
                voices[gatra.number - 1], settings[gatra.section] = pair, setting

    flags = _flags(gatras, problems, language)
    slurred = list(zip(*(_slurred_into([pair[row] for pair in voices]) for row in (0, 1)), strict=True))
    slots = [
        Slot(pair, slurred[index], slurred[index + 1], flags.get(index + 1, ()))
        for index, pair in enumerate(voices)
    ]
    blocks: list[Block] = []
    for index, members in groupby(gatras, lambda gatra: gatra.section):
        section = piece.sections[index]
        grid, beats = settings[index]
        per_line = max(1, beats // GATRA_BEATS)
        spans = list(pairwise(grid.beat_edges[:: min(beats, GATRA_BEATS)]))
        label = section.name if section.name or blocks else None
        for run in _break_lines(list(members), per_line, section.is_buka):
            first = run[0]
            on_line = tuple(slots[first.number - 1 : run[-1].number])
            indent = per_line - len(run) if section.is_buka else 0
            for span in spans:
                line = Line(on_line, grid, indent, span, label, view_width, section.is_buka, language)
                if block := draw_line(line, first.first_balungan, first.first_melody):
                    blocks.append(block)
                    label = None
    return view_width, blocks


def _suit_width(grid: Grid, width: float) -> tuple[Grid, int]:
    """The grid to use, and the beats in a line: 16, 8 or 4, or fewer where one gatra is too dense to fit."""
    beats = 16
    while beats > 1:
        least = _SMALLEST_SCALE if beats > GATRA_BEATS else _SMALLEST_FOR_ONE_GATRA
        if width / _line_width(grid, beats) >= least:
            break
        beats //= 2
    if beats < 16:  # spread the notes out rather than let them grow huge
        factor = width / _LARGEST_SCALE / _line_width(grid, beats)
        grid = grid.stretched(min(_MOST_STRETCH, max(1, round(factor, 1))))
    return grid, beats


def _line_width(grid: Grid, beats: int) -> float:
    if beats < GATRA_BEATS:
        return 2 * MARGIN + max(right - left for left, right in pairwise(grid.beat_edges[::beats]))
    return 2 * MARGIN + beats // GATRA_BEATS * (grid.width + grid.gap) - grid.gap


def _measure_all(
    piece: Piece, gatras: list[Gatra], per_beat: int, derived: DerivedMarks, verdicts: Mapping[str, Verdict]
) -> list[tuple[Voice, Voice]]:
    bukas = [section.is_buka for section in piece.sections]

    def voice(gatra: Gatra, part: Part) -> Voice:
        notes = gatra.notes(part)
        return measure(
            notes,
            tuple(derived.get(gatra.number, {}).items()) if part == gatra.lead else (),
            tuple(verdicts.get(gatra.note_id(part, index)) for index in range(len(notes)))
            if verdicts
            else (),
            per_beat if part == "balungan" else 1,
            GATRA_BEATS * per_beat,
            bukas[gatra.section] or gatra.is_cue,
        )

    return [(voice(gatra, "balungan"), voice(gatra, "melody")) for gatra in gatras]


def _break_lines(gatras: list[Gatra], per_line: int, buka: bool) -> Iterator[list[Gatra]]:
    """A gong ends a line, so every gongan starts at the margin. A buka's short line is its first."""
    run: list[Gatra] = []
    for left, gatra in zip(range(len(gatras) - 1, -1, -1), gatras, strict=True):
        run.append(gatra)
        full = len(run) == per_line or (gatra.notes(gatra.lead)[-1].marks & GONGS and not gatra.is_cue)
        if left == 0 or (left % per_line == 0 if buka else full):
            yield run
            run = []


def _slurred_into(voices: list[Voice]) -> list[bool]:
    """For each gatra and the end, whether a slur comes into it. One that is never closed goes nowhere."""
    carried = [False] * (len(voices) + 1)
    opened = None
    for index, voice in enumerate(voices):
        if voice.slurs:
            if opened is not None and voice.slurs[0] == "end":
                carried[opened + 1 : index + 1] = [True] * (index - opened)
            opened = index if voice.slurs[-1] == "start" else None
    return carried


def _flags(gatras: list[Gatra], problems: Iterable[Problem], language: str) -> dict[int, tuple[Flag, ...]]:
    flags: dict[int, tuple[Flag, ...]] = {}
    for problem in problems:
        if problem.severity == "note" or not problem.gatra or problem.gatra > len(gatras):
            continue
        gatra = gatras[problem.gatra - 1]
        note = None
        for row, part in enumerate(PARTS):
            if problem.note and problem.note[0] == part[0]:
                note = row, int(problem.note[1:]) - gatra.first(part)
        flag = Flag(problem.severity, translate(problem.message, language), note)
        flags[problem.gatra] = (*flags.get(problem.gatra, ()), flag)
    return flags
