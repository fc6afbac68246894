"""`gamelan transcribe`: recordings to notes."""

from argparse import Namespace
from dataclasses import replace
from functools import lru_cache, partial

from gamelan_app.cli.batch import Outcome, run_batch
from gamelan_app.cli.console import line
from gamelan_app.cli.inputs import Input, find_inputs, load_tuning
from gamelan_app.cli.outputs import Kind, choose_format, json_line
from gamelan_app.cli.recordings import OPENING_SHARE, is_audio, open_input
from gamelan_core.audio import Recording, SilentRecordingError
from gamelan_core.inference import load_model
from gamelan_core.notation import write_gspn
from gamelan_core.progress import Progress, stage, unreported
from gamelan_core.transcription import Transcription, transcribe
from gamelan_core.transcription.export import to_csv, to_midi
from gamelan_core.transcription.notate import lay_out
from gamelan_core.tuning import Tuning

_KINDS = {
    "gspn": Kind(".gspn", "headed"),
    "json": Kind(".json", "lines"),
    "csv": Kind(".csv", "table"),
    "midi": Kind(".mid", binary=True),
}
_NOTHING = Recording.from_samples([], 8000)

_load_once = lru_cache(maxsize=1)(load_model)


def run(options: Namespace) -> bool:
    options.format = choose_format(options.format, options.output, _KINDS)
    tuning = load_tuning(options.tuning)
    _listen(_NOTHING, options, tuning)  # so that options that do not fit are refused once, not for each file
    inputs = find_inputs(options.inputs, is_audio)
    task = partial(_transcribe, options, tuning)
    return run_batch(task, inputs, _KINDS[options.format], options.output, options.jobs)


def _listen(
    recording: Recording, options: Namespace, tuning: Tuning | None, progress: Progress = unreported
) -> Transcription:
    heard = transcribe(
        recording,
        instrument=options.instrument,
        laras=options.laras,
        method=options.method,
        model=None if options.model is None else _load_once(options.model),
        tuning=tuning,
        progress=progress,
    )
    return replace(heard, remarks=tuple(dict.fromkeys((*recording.warnings, *heard.remarks))))


def _transcribe(options: Namespace, tuning: Tuning | None, source: Input, progress: Progress) -> Outcome:
    try:
        heard = _listen(open_input(source, progress), options, tuning, stage(progress, OPENING_SHARE, 1))
    except SilentRecordingError as silent:
        heard = replace(
            _listen(_NOTHING, options, tuning), duration=silent.duration, remarks=(silent.message,)
        )
    gspn = ""
    if heard.notes and options.format in ("gspn", "json"):
        shape = {name: getattr(options, name) for name in ("shift", "beat_factor", "fold")}
        layout = lay_out(heard, **shape)
        gspn, heard = write_gspn(layout.piece), replace(heard, remarks=(*heard.remarks, *layout.remarks))
    match options.format:
        case "json":
            content = json_line(source, heard.to_json() | {"gspn": gspn})
        case "csv":
            content = to_csv(heard).encode()
        case "midi":
            content = to_midi(heard)
        case _:
            content = gspn.encode()
    return Outcome(content or None, [line(source.name, remark) for remark in heard.remarks])
