"""Rewrites a text's title line, and nothing else."""

import re

from gamelan_core.errors import GamelanError
from gamelan_core.keys import Laras
from gamelan_core.messages import Message
from gamelan_core.notation.decoding import decode, plain_signs, tidy
from gamelan_core.notation.dialects.detection import detect_dialect
from gamelan_core.notation.editing.transposing import counterpart
from gamelan_core.notation.header import find_code, header_line, read_title_line, title_line
from gamelan_core.notation.model import IRAMA, PATHETS
from gamelan_core.notation.reading import read_draft, settle_header

_LONGEST_TITLE = 500


def with_header(
    text: str,
    *,
    title: str | None = None,
    laras: Laras | None = None,
    pathet: str | None = None,
    irama: int | None = None,
    dialect: str | None = None,
) -> str:
    """`text`, in its own dialect, with what is given changed. The notes are not transposed."""
    text, _ = decode(text)
    dialect = dialect or (detect_dialect(plain_signs(text)) if text.strip() else "gspn")
    draft = read_draft(plain_signs(text), dialect)
    old_laras, old_pathet, old_irama = settle_header(draft, dialect)
    laras, irama = laras or old_laras, irama or old_irama
    if laras not in PATHETS or irama not in IRAMA or (pathet and pathet not in PATHETS[laras]):
        code = f"{laras} {pathet or old_pathet} R{irama}"
        raise GamelanError(Message("“{code}” is not a code for laras, pathet and irama.", code=code[:40]))
    pathet = pathet or counterpart(laras, old_pathet)
    title = draft.header.title if title is None else tidy(plain_signs(decode(title)[0]))[:_LONGEST_TITLE]
    if dialect == "yale":
        tags = {"I": IRAMA[irama], "P": pathet, "L": laras, "T": title.replace(">", "›")}
        return _with_tags(text, tags, keep_form=title == draft.header.title)

    lines = text.split("\n")
    at = draft.header.line
    old = plain_signs(lines[at - 1]) if at else ""
    code_found = find_code(old)
    if dialect == "gspn" or code_found:
        new = header_line(title, laras, pathet, irama) + (old[code_found.end(3) :] if code_found else "")
    else:
        new = title_line(title, laras, pathet, irama)
    if remark := read_title_line(old, at).remark:
        new += f"\nremark: {remark}"
    lines[max(0, at - 1) : at] = [new]
    return "\n".join(lines)


def _with_tags(text: str, tags: dict[str, str], keep_form: bool) -> str:
    if keep_form and re.search(r"<T [^>\n]*>", text):
        del tags["T"]
    else:  # the new title names its own form
        text = re.sub(r"<F [^>\n]*>\n?", "", text, count=1)
    for kind, value in tags.items():
        found = re.search(rf"<{kind} [^>\n]{{0,1000}}>", text)
        tag = f"<{kind} {value}>"
        text = text[: found.start()] + tag + text[found.end() :] if found else f"{tag}\n{text}"
    return text
