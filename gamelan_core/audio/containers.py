"""Tells what a file is from its first bytes. Names and suffixes are never trusted."""

from gamelan_core.audio.mp3 import find_frame

HEAD_BYTES = 4096

_MAGIC = {
    b"fLaC": "flac",
    b"OggS": "ogg",
    b"caff": "caf",
    b".snd": "au",
    b"riff\x2e\x91\xcf\x11": "w64",
    b"\x1a\x45\xdf\xa3": "webm",
    b"#!AMR": "amr",
    b"\x30\x26\xb2\x75\x8e\x66": "wma",
    b"MThd": "midi",
}


def id3_length(head: bytes) -> int:
    """The bytes that an ID3 tag takes at the start of `head`. Taggers put one before any format."""
    if len(head) < 10 or not head.startswith(b"ID3") or head[3] > 4 or max(head[6:10]) > 127:
        return 0
    footer = 10 if head[5] & 0x10 else 0
    return 10 + footer + (head[6] << 21 | head[7] << 14 | head[8] << 7 | head[9])


def sniff(head: bytes) -> str:
    """The container that starts with `head`, for which 4096 bytes are plenty.

    One of wav, mp3, flac, ogg, m4a, aac, webm, aiff, caf, au, w64, amr, wma, midi and unknown.
    """
    head = bytes(head[:HEAD_BYTES])
    tagged = False
    while length := id3_length(head):
        head, tagged = head[length:], True
    if head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE":
        return "wav"
    if head[:4] == b"FORM" and head[8:12] in (b"AIFF", b"AIFC"):
        return "aiff"
    if head[4:8] == b"ftyp":
        return "m4a"
    for magic, container in _MAGIC.items():
        if head.startswith(magic):
            return container
    if len(head) > 1 and head[0] == 0xFF and head[1] & 0xF6 == 0xF0:
        return "aac"
    return "mp3" if tagged or find_frame(head) is not None else "unknown"
