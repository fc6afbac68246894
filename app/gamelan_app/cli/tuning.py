"""`gamelan tuning`: a saved tuning as a table, JSON or Scala."""

from argparse import Namespace
from functools import partial

from gamelan_app.cli.batch import Outcome, run_batch
from gamelan_app.cli.console import say
from gamelan_app.cli.inputs import Input, find_inputs
from gamelan_app.cli.outputs import Kind, choose_format
from gamelan_core.progress import Progress
from gamelan_core.tuning import Tuning
from gamelan_core.tuning_files import LARGEST_FILE, read_tuning, tuning_to_json, tuning_to_scala

KINDS = {"text": Kind(".txt", "headed"), "json": Kind(".json"), "scl": Kind(".scl")}


def run(options: Namespace) -> bool:
    format = choose_format(options.format, options.output, KINDS)
    inputs = find_inputs(options.inputs, lambda path: path.suffix.lower() in (".json", ".scl"))
    return run_batch(partial(_export, format), inputs, KINDS[format], options.output, options.jobs)


def _export(format: str, source: Input, progress: Progress) -> Outcome:
    return Outcome(written(read_tuning(source.read(LARGEST_FILE)), format))


def written(tuning: Tuning, format: str) -> bytes:
    writers = {"text": _table, "json": tuning_to_json, "scl": tuning_to_scala}
    return writers[format](tuning).encode(errors="replace")


def _table(tuning: Tuning) -> str:
    rows = [
        f"{key:>3} {tuning.keys[key]:7.1f} Hz {cents:5.0f} cents\n" for key, cents in tuning.cents().items()
    ]
    return f"{say(tuning.name)}: {tuning.laras}, {tuning.instrument}\n{''.join(rows)}"
