"""The ways in which notation is typed, and telling them apart."""

from gamelan_core.messages import Message

DIALECTS: dict[str, Message] = {
    "gspn": Message("GSPN"),
    "plain": Message("Plain cipher"),
    "kepatihanpro": Message("KepatihanPro font"),
    "balungan-font": Message("Balungan font"),
    "yale": Message("Yale text layout"),
}
