"""Sentences for people, in English and Indonesian.

A `Message` is its English text and also remembers its template, so it can be translated wherever it is
shown. The catalogues in `locale/<language>/` map English templates to translated ones.
"""

import json
from functools import cache
from pathlib import Path
from typing import Self

LANGUAGES = ("en", "id")


class Message(str):
    """An English sentence made from a `str.format` template. Values may be messages themselves."""

    template: str
    values: dict[str, object]

    def __new__(cls, template: str, /, **values: object) -> Self:
        message = super().__new__(cls, template.format(**values))
        message.template = template
        message.values = values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, object]]:
        return (self.template,), self.values


@cache
def catalogue(language: str) -> dict[str, str]:
    entries: dict[str, str] = {}
    if language in LANGUAGES:
        for path in sorted((Path(__file__).parent / "locale" / language).glob("*.json")):
            entries |= json.loads(path.read_text(encoding="utf-8"))
    return entries


def translate(text: str, language: str) -> str:
    """`text` in `language` if it is a `Message`; anything else, such as a title, is left alone."""
    if not isinstance(text, Message) or language == "en":
        return str(text)
    values = {
        name: translate(value, language) if isinstance(value, Message) else value
        for name, value in text.values.items()
    }
    return catalogue(language).get(text.template, text.template).format(**values)
