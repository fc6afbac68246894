"""What the analysis worker does. A job is one of these functions with every argument but `progress` bound."""

import pickle
import traceback
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from gamelan_core.audio import Samples, open_recording, wav_bytes, waveform_outline
from gamelan_core.errors import GamelanError
from gamelan_core.keys import Laras
from gamelan_core.messages import Message
from gamelan_core.notation import Piece
from gamelan_core.notation.link import Playback
from gamelan_core.progress import Progress, stage
from gamelan_core.tuning import Tuning

if TYPE_CHECKING:
    from gamelan_core.performance.marking import Marking
    from gamelan_core.structure import Periodicity, Structure
    from gamelan_core.transcription import Transcription

Warnings = tuple[Message, ...]

_OPENING = 0.1  # the share of a job's progress that goes to checking the file
_OUTLINE_POINTS_A_SECOND = 40
_MOST_OUTLINE_POINTS = 12_000
_PLAYABLE_RATE = 22_050


def run_request(request: Any, progress: Progress) -> bytes:
    """Run a pickled job, and pickle its result or the exception that it raised."""
    try:
        outcome = pickle.loads(request.to_bytes())(progress)
    except GamelanError as error:
        outcome = GamelanError(error.message)
    except MemoryError:
        outcome = MemoryError()
    except Exception as error:
        traceback.print_exception(error)
        outcome = RuntimeError(repr(error))
    return pickle.dumps(outcome)


class TranscribeOptions(NamedTuple):
    instrument: str | None
    laras: Laras | None
    tuning: Tuning | None
    method: str
    model_path: str | None


class Heard(NamedTuple):
    transcription: "Transcription"
    outline: tuple[Any, Samples, Samples]
    warnings: Warnings


def transcribe_file(path: str, options: TranscribeOptions, progress: Progress) -> Heard:
    from gamelan_core.inference import load_model
    from gamelan_core.strokes.features import RATE
    from gamelan_core.transcription import transcribe

    recording = open_recording(path, progress=stage(progress, 0, _OPENING))
    transcription = transcribe(
        recording,
        instrument=options.instrument,
        laras=options.laras,
        tuning=options.tuning,
        method=options.method,
        model=load_model(options.model_path) if options.model_path else None,
        progress=stage(progress, _OPENING, 0.95),
    )
    points = min(_MOST_OUTLINE_POINTS, max(400, int(recording.duration * _OUTLINE_POINTS_A_SECOND)))
    return Heard(
        transcription, waveform_outline(recording.resampled(RATE), points), tuple(recording.warnings)
    )


def study_structure(
    path: str, frame: int, hop: int, clusters: int, progress: Progress
) -> tuple["Structure", "Periodicity", Warnings]:
    from gamelan_core.structure import analyse_structure, periodicity

    recording = open_recording(path, progress=stage(progress, 0, _OPENING))
    structure = analyse_structure(recording, progress=stage(progress, _OPENING, 0.45))
    distribution = periodicity(
        recording, frame=frame, hop=hop, clusters=clusters, progress=stage(progress, 0.45, 1)
    )
    return structure, distribution, tuple(recording.warnings)


def recluster(flux: Samples, frame: int, hop: int, clusters: int, progress: Progress) -> "Periodicity":
    from gamelan_core.structure import periodicity_from_flux

    return periodicity_from_flux(flux, frame=frame, hop=hop, clusters=clusters, progress=progress)


def mark_file(path: str, piece: Piece, progress: Progress) -> tuple["Marking", Warnings]:
    from gamelan_core.performance.marking import mark_take

    recording = open_recording(path, progress=stage(progress, 0, _OPENING))
    return mark_take(piece, recording, progress=stage(progress, _OPENING, 1)), tuple(recording.warnings)


def piece_wav(piece: Piece, playback: Playback, progress: Progress) -> bytes:
    from gamelan_core.performance import RATE, perform, render

    performance = perform(piece, tuning=playback.tuning)
    return wav_bytes(render(performance, tempo=playback.tempo, muted=playback.muted, progress=progress), RATE)


def example_wav(kind: Literal["solo", "ensemble", "take"], piece: Piece | None, progress: Progress) -> bytes:
    from gamelan_core.performance.examples import example_recording

    recording = example_recording(kind, piece)
    return wav_bytes(recording.samples(recording.rate), recording.rate)


def plain_wav(path: str, progress: Progress) -> bytes:
    return wav_bytes(open_recording(path, progress=progress).samples(_PLAYABLE_RATE), _PLAYABLE_RATE)
