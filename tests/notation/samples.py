"""Pieces that several tests use."""

import io
import zipfile

from gamelan_core.notation import library, read, write_gspn

KAWURI = library.text("ladrang-kawuri")
WILUJENG = library.text("ladrang-wilujeng-gerongan")

EVERYTHING = """\
Ketawang Uji Sléndro: S1-R2
remark: Made up, to hold every sign
Buka: 6a 0123 0201 0302 0106ag
Ompak:
[ 0203t 0201n 0302p 01A2A1B2B3A6as
  0203 0201 0302 0106ag ]
Gérong:
balungan: 2123 2126a 3300 6532g
melody: 0033 3Ax5Ay21x2y 03x56 2by1bx6ay1/1b 0000 3bb000 0065 3A5B6B6aa22
lyrics: Pa-ra-be sang sma-ra ba-ngun _ a~b
"""


def piece_of(text, dialect=None):
    return read(text, dialect=dialect).piece


def notes_of(text, dialect=None):
    """The piece as GSPN on one line, without its header."""
    return " ".join(write_gspn(piece_of(text, dialect)).split("\n", 1)[1].split())


def faults(text, dialect=None):
    return [problem for problem in read(text, dialect=dialect).problems if problem.severity != "note"]


def docx(body, name="word/document.xml"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, f'<w:document xmlns:w="urn:word"><w:body>{body}</w:body></w:document>')
    return buffer.getvalue()


def paragraph(text):
    return f"<w:p><w:r><w:t>{text}</w:t></w:r></w:p>"
