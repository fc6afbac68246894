"""The ways in which notation is typed, and telling them apart."""

from gamelan_core.messages import Message
from gamelan_core.notation.dialects.draft import Draft
from gamelan_core.notation.dialects.gspn import read_gspn

DIALECTS: dict[str, Message] = {
    "gspn": Message("GSPN"),
    "plain": Message("Plain cipher"),
    "kepatihanpro": Message("KepatihanPro font"),
    "balungan-font": Message("Balungan font"),
    "yale": Message("Yale text layout"),
}


def detect_dialect(text: str) -> str:
    return "gspn"


def read_dialect(text: str, dialect: str) -> Draft:
    return read_gspn(text)
