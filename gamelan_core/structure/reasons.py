"""Why a form was named, or why not, in statements that a listener can check by counting."""

from collections.abc import Sequence

from gamelan_core.messages import Message
from gamelan_core.structure.result import Ring, Structure

TOO_SHORT = Message("The recording is too short to hold one whole gong cycle.")
NO_BEAT = Message("No steady beat was heard, so there is no cycle to count. It may be noise, or a solo.")
NO_GONG = Message("There is a beat, but no cycle of gong, kenong and kempul was heard. It may be a solo.")
PART_OF_A_CYCLE = Message("Less than one whole gong cycle was heard. Try a longer recording.")
NO_PATTERN = Message(
    "Gongs were heard, but what lies between them does not fit lancaran, ladrang or ketawang."
)
OTHER_FORMS = {
    "srepeg": Message(
        "Kenong and kempul come too often for lancaran, ladrang or ketawang. It may be a srepeg or a sampak."
    ),
    "gendhing": Message(
        "The kenong come too seldom for lancaran, ladrang or ketawang, with no kempul. It may be a larger gendhing."
    ),
}


def explain(structure: Structure, gongs_heard: int) -> tuple[Message, ...]:
    """The reasons for a named form. `gongs_heard` of its gongs were heard; the rest were placed by counting."""
    reasons = [
        Message(
            "A gong every {seconds:.1f} s, with {beats} beats to a cycle.",
            seconds=structure.cycle_seconds,
            beats=structure.beats_per_cycle,
        ),
        *(
            _ring_reason(ring, structure.form)
            for ring in structure.rings
            if len(ring.expected) and ring.instrument != "gong"
        ),
        Message(
            "About {tempo:.0f} beats a minute, in irama {irama}.",
            tempo=60 / (structure.beat_seconds or 1),
            irama=structure.irama,
        ),
    ]
    if gongs_heard < len(structure.gongs):
        reasons.append(
            Message(
                "Gongs heard clearly: {heard} of {count}. The others were placed by counting beats.",
                heard=gongs_heard,
                count=len(structure.gongs),
            )
        )
    for before, after in zip(structure.cycles, structure.cycles[1:], strict=False):
        if after.form != before.form:
            reasons.append(
                Message("At {time} the form changes to {form}.", time=_clock(after.start), form=after.form)
            )
    for earlier, later in zip(structure.irama_spans, structure.irama_spans[1:], strict=False):
        if later.irama != earlier.irama:
            reasons.append(
                Message(
                    "At {time} the irama changes to {irama}.", time=_clock(later.start), irama=later.irama
                )
            )
    return tuple(reasons)


def _ring_reason(ring: Ring, form: str) -> Message:
    heard = sorted(set(ring.heard) & set(ring.expected))
    values = {"instrument": ring.instrument, "form": form, "expected": _beats(ring.expected)}
    # A kenong heard only with the gong was not heard for itself.
    if heard in ([], [len(ring.strengths)]) or len(ring.heard) > 2 * len(heard):
        return Message("The {instrument} was not heard clearly. A {form} has it on {expected}.", **values)
    if len(heard) < len(ring.expected):
        return Message(
            "The {instrument} was heard on {heard}. A {form} has it on {expected}.",
            heard=_beats(heard),
            **values,
        )
    return Message(
        "{count} {instrument} to a cycle, on {expected}, as in a {form}.", count=len(heard), **values
    )


def _beats(numbers: Sequence[int]) -> Message:
    if len(numbers) == 1:
        return Message("beat {number}", number=numbers[0])
    return Message("beats {numbers}", numbers=", ".join(map(str, numbers)))


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"
