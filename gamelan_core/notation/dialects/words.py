"""The words that stand beside the notes on a sheet."""

from gamelan_core.notation.forms import SPELLINGS
from gamelan_core.notation.model import Part

SECTION_WORDS = frozenset(
    "buka buko bk bubuka ompak umpak ngelik lik lagu suwuk swk irama ir merong inggah minggah ciblon gerong "  # noqa: SIM905
    "gerongan vokal lancar tanggung dados dadi wiled wilet rangkep seseg tamban intro bagian section".split()
)
BALUNGAN_INSTRUMENTS = frozenset({"balungan", "bal", "skeleton", "demung", "saron", "slenthem", "slentem"})
OTHER_INSTRUMENTS = frozenset({"peking", "bonang", "kethuk", "kenong", "kempul", "gender", "gambang"})
PART_WORDS: dict[str, Part] = {
    **dict.fromkeys(("(a)", "balungan", "bal", "skeleton"), "balungan"),
    **dict.fromkeys(("(b)", "melody", "melodi", "voc", "vok", "sindhen", "sinden"), "melody"),
}
# Some of these could be read as keystrokes: NGELIK is six notes in the Balungan font.
KNOWN_WORDS = (
    SECTION_WORDS
    | BALUNGAN_INSTRUMENTS
    | OTHER_INSTRUMENTS
    | {*SPELLINGS, *PART_WORDS, "laras", "slendro", "pelog", "pathet", "nem", "lima", "sanga", "barang"}
)


def bare(word: str) -> str:
    return word.lower().strip(".,:;").replace("é", "e").replace("è", "e")
