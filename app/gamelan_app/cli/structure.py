"""`gamelan structure`: the form, the gongs and the periodicity features of Wulandari et al."""

from argparse import Namespace
from functools import partial

from gamelan_app.cli.batch import Outcome, run_batch
from gamelan_app.cli.console import line, say
from gamelan_app.cli.inputs import Input, find_inputs
from gamelan_app.cli.outputs import Kind, choose_format, json_line
from gamelan_app.cli.recordings import OPENING_SHARE, is_audio, open_input
from gamelan_core.audio import SilentRecordingError
from gamelan_core.messages import Message
from gamelan_core.progress import Progress, stage
from gamelan_core.structure import Periodicity, Structure, analyse_structure, periodicity
from gamelan_core.structure.statistics import Trend

_KINDS = {"text": Kind(".txt", "headed"), "json": Kind(".json", "lines"), "csv": Kind(".csv", "table")}


def run(options: Namespace) -> bool:
    options.format = choose_format(options.format, options.output, _KINDS)
    options.hop = options.hop or options.frame // 4
    inputs = find_inputs(options.inputs, is_audio)
    return run_batch(partial(_study, options), inputs, _KINDS[options.format], options.output, options.jobs)


def _study(options: Namespace, source: Input, progress: Progress) -> Outcome:
    try:
        recording = open_input(source, progress)
    except SilentRecordingError as silent:
        nothing = Structure("unknown", 0.0, (), (silent.message,), silent.duration)
        return Outcome(_written(options, source, nothing, None), [line(source.name, silent.message)])
    settings = {name: getattr(options, name) for name in ("frame", "hop", "clusters")}
    periods = periodicity(recording, **settings, progress=stage(progress, OPENING_SHARE, 0.55))
    structure = analyse_structure(recording, progress=stage(progress, 0.55, 1))
    remarks = [line(source.name, warning) for warning in recording.warnings]
    return Outcome(_written(options, source, structure, periods), remarks)


def _written(
    options: Namespace, source: Input, structure: Structure, periods: Periodicity | None
) -> bytes | None:
    if options.format == "json":
        features = periods and periods.to_json(matrices=options.matrices)
        return json_line(source, structure.to_json() | {"periodicity": features})
    if options.format == "text":
        lines = [*_form_lines(structure), *(["", *_feature_lines(periods)] if periods else [])]
        return "".join(f"{text}\n" for text in lines).encode()
    if options.table == "cycles":
        return structure.to_csv().encode()
    return periods.to_csv(options.table).encode() if periods else None


def _form_lines(structure: Structure) -> list[str]:
    known = Message("{form}, confidence {share:.0%}", form=structure.form, share=structure.confidence)
    lines = [line(Message("Form"), Message("unknown") if structure.form == "unknown" else known)]
    lines += [f"  {say(reason)}" for reason in structure.reasons]
    if structure.gongs:
        lines.append(line(Message("Gongs (s)"), " ".join(f"{gong:.2f}" for gong in structure.gongs)))
    if spans := [f"{span.irama} {span.start:.0f}-{span.end:.0f} s" for span in structure.irama_spans]:
        lines.append(line("Irama", ", ".join(spans)))
    return lines


def _feature_lines(periods: Periodicity) -> list[str]:
    pattern = periods.dominant
    dominant = Message(
        "in {share:.0%} of the frames, in runs of {seconds:.0f} s on average",
        share=pattern.coverage,
        seconds=pattern.mean_run_seconds,
    )
    rows: list[tuple[str, str]] = [
        (Message("Frame / hop / clusters"), f"{periods.frame} / {periods.hop} / {periods.clusters}"),
        (Message("Strongest period"), f"{periods.peak_period:.2f} s"),
        (Message("Pulse"), f"{periods.pulse_period:.2f} s"),
        (Message("Width"), str(periods.width)),
        (Message("Average height"), f"{periods.average_height:.4g}"),
        (Message("Dominant periodicities"), dominant),
        (Message("Tempo line (s, t in s)"), _equation(periods.tempo_trend)),
        (Message("Tempo loudness line"), _equation(periods.loudness_trend)),
    ]
    if test := periods.normality:
        verdict = Message("not normal") if test.rejected else Message("may be normal")
        result = Message("D = {statistic:.3f}: {verdict}", statistic=test.statistic, verdict=verdict)
        rows.append((Message("Lilliefors test"), result))
    return [line(*row) for row in rows]


def _equation(trend: Trend) -> str:
    return f"{trend.intercept:.4g} {'-' if trend.slope < 0 else '+'} {abs(trend.slope):.3g} t"
