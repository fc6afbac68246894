"""`gamelan calibrate`: a gamelan's tuning, from a recording of each key in turn."""

from argparse import Namespace
from functools import partial

from gamelan_app.cli.batch import Outcome, run_batch
from gamelan_app.cli.console import line
from gamelan_app.cli.inputs import Input, find_inputs
from gamelan_app.cli.outputs import choose_format
from gamelan_app.cli.recordings import OPENING_SHARE, is_audio, open_input
from gamelan_app.cli.tuning import KINDS, written
from gamelan_core.progress import Progress, stage
from gamelan_core.transcription import calibrate
from gamelan_core.tuning import LONGEST_NAME


def run(options: Namespace) -> bool:
    options.format = choose_format(options.format, options.output, {"json": KINDS["json"], **KINDS})
    inputs = find_inputs(options.inputs, is_audio)
    return run_batch(partial(_measure, options), inputs, KINDS[options.format], options.output, options.jobs)


def _measure(options: Namespace, source: Input, progress: Progress) -> Outcome:
    recording = open_input(source, progress)
    tuning = calibrate(
        recording,
        name=options.name or source.place.stem[:LONGEST_NAME],
        instrument=options.instrument,
        laras=options.laras,
        progress=stage(progress, OPENING_SHARE, 1),
    )
    return Outcome(written(tuning, options.format), [line(source.name, text) for text in recording.warnings])
