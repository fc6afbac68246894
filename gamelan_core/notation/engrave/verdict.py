"""How a student's take went, note by note, drawn under the notes in shapes that need no colour."""

from dataclasses import dataclass
from typing import Literal

from gamelan_core.messages import Message, translate
from gamelan_core.notation.engrave.svg import escape, number, stroked

GREEN, RED, AMBER = "#1b7f3b", "#c62828", "#a86400"
_MOST_EXTRAS = 3


@dataclass(frozen=True, slots=True)
class Verdict:
    kind: Literal["right", "wrong", "missed"]
    played: str = ""  # the key struck instead, such as `6a`
    extras: tuple[str, ...] = ()  # keys struck after this note that the piece does not have


def verdict_depth(verdict: Verdict) -> int:
    return 16 + 20 * max(
        bool(verdict.played) and verdict.kind == "wrong", min(len(verdict.extras), _MOST_EXTRAS)
    )


def draw_verdict(verdict: Verdict, x: float, top: float) -> str:
    """A tick, a cross over the key played, or an empty box; then `+` and each extra key."""
    left, y = number(x - 4.5), top + 3
    if verdict.kind == "right":
        drawn = stroked(f"M{left} {number(y + 5)}l3.2 3.6l6-8.2", 1.8, GREEN)
    elif verdict.kind == "wrong":
        drawn = stroked(f"M{left} {number(y)}l9 9m0-9l-9 9", 2.2, RED) + _key(
            "", verdict.played, x, top + 29, RED
        )
    else:
        drawn = stroked(f"M{left} {number(y)}h9v9h-9z", 1.8, AMBER)
    extras = verdict.extras
    if len(extras) > _MOST_EXTRAS:
        extras = (*extras[: _MOST_EXTRAS - 1], "…")
    for row, key in enumerate(extras):
        drawn += f'<g class="extra">{_key("+", key, x + 16, top + 29 + 20 * row, RED)}</g>'
    return f'<g class="verdict {escape(verdict.kind)}">{drawn}</g>'


def describe_verdict(verdict: Verdict, language: str) -> str:
    said = {
        "right": Message("right"),
        "wrong": Message("wrong, {key} was played", key=verdict.played),
        "missed": Message("missed"),
    }[verdict.kind]
    extras = [Message("then an extra {key}", key=key) for key in verdict.extras]
    return ", ".join(translate(words, language) for words in [said, *extras])


def _key(prefix: str, key: str, x: float, baseline: float, colour: str) -> str:
    if not key:
        return ""
    drawn = (
        f'<text x="{number(x)}" y="{number(baseline)}" font-size="13" font-weight="bold" fill="{colour}">'
        f"{prefix}{escape(key[0])}</text>"
    )
    if key[-1] in "ab":
        y = baseline + (3.5 if key[-1] == "a" else -12.5)
        drawn += f'<circle cx="{number(x + 3.8 * len(prefix))}" cy="{number(y)}" r="1.3" fill="{colour}"/>'
    return drawn
