"""Builds HTML. Text is always escaped, and a `Message` comes out in the user's language."""

from collections.abc import Iterable
from html import escape
from typing import TypeAlias

from gamelan_core.messages import LANGUAGES, translate

_VOID = frozenset({"input", "br"})
_language = "en"


class Html(str):
    """Markup that is safe as it stands."""


Content: TypeAlias = "str | bool | Iterable[Content] | None"
"""None and False stand for nothing, so that `condition and tag(...)` can be written in place."""


def language() -> str:
    return _language


def set_language(code: str) -> None:
    global _language
    _language = code if code in LANGUAGES else "en"


def spoken(text: str) -> str:
    """Plain text in the user's language, for plots and file names."""
    return translate(text, _language)


def join(*contents: Content) -> Html:
    return Html("".join(map(_markup, contents)))


def _markup(content: Content) -> str:
    if isinstance(content, Html):
        return content
    if isinstance(content, str):
        return escape(spoken(content))
    if content is None or isinstance(content, bool):
        return ""
    return join(*content)


def tag(selector: str, /, *contents: Content, **attributes: object) -> Html:
    """`tag("p.quiet", text, aria_label=name)`. An attribute that is None or False is left out."""
    name, *classes = selector.split(".")
    written = f' class="{" ".join(filter(None, classes))}"' if any(classes) else ""
    for key, value in attributes.items():
        if value is not None and value is not False:
            text = "" if value is True else spoken(value) if isinstance(value, str) else str(value)
            written += f' {key.rstrip("_").replace("_", "-")}="{escape(text)}"'
    return Html(f"<{name}{written}>" if name in _VOID else f"<{name}{written}>{join(*contents)}</{name}>")
