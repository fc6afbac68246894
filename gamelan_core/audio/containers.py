"""Tells what a file is from its first bytes. Names and suffixes are never trusted."""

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
    return "mp3" if tagged or first_mp3_frame(head) is not None else "unknown"


def first_mp3_frame(head: bytes) -> int | None:
    """Where MP3 frames start: a piece cut from a stream begins in the middle of one."""
    start = head.find(b"\xff")
    while start >= 0:
        first = mp3_frame_length(head[start : start + 4])
        second = first and mp3_frame_length(head[start + first : start + first + 4])
        third = start + first + second
        if second and (start == 0 or mp3_frame_length(head[third : third + 4])):
            return start
        start = head.find(b"\xff", start + 1)
    return None


_MPEG1_KBPS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KBPS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)


def mp3_frame_length(header: bytes) -> int:
    """The bytes in the layer III frame that has this 4-byte header, or 0 if it is not one."""
    if len(header) < 4 or header[0] != 0xFF or header[1] & 0xE6 != 0xE2:
        return 0
    version, rate_index = header[1] >> 3 & 3, header[2] >> 2 & 3
    kbps = (_MPEG1_KBPS if version == 3 else _MPEG2_KBPS)[header[2] >> 4]
    if version == 1 or rate_index == 3 or not kbps:
        return 0
    rate = (44100, 48000, 32000)[rate_index] // (4, 0, 2, 1)[version]
    return (144_000 if version == 3 else 72_000) * kbps // rate + (header[2] >> 1 & 1)
