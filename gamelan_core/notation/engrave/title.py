"""The title block."""

from functools import lru_cache

from gamelan_core.notation.engrave.svg import Block, escape, number, text_width, wrap
from gamelan_core.notation.model import IRAMA


@lru_cache(maxsize=4)
def title_block(
    title: str, laras: str, pathet: str, irama: int, remarks: tuple[str, ...], width: int
) -> Block:
    mode = f"laras {laras} pathet {pathet}"
    pace = f"irama {IRAMA[irama]} (1/{1 << (irama - 1)})"
    room = width - 16
    small = 15 if width > 480 else 14
    together = f"{mode} · {pace}"
    paragraphs = [
        (title, 26 if width > 480 else 21, ' font-weight="bold"'),
        *[(text, small, "") for text in ([together] if text_width(together, small) < room else [mode, pace])],
        *[(remark, 13, ' font-style="italic"') for remark in remarks[:8]],
    ]
    y = 6
    texts = []
    for text, size, style in paragraphs:
        for line in wrap(text, size, room, most=4):
            y += round(size * 1.25) if "bold" in style else round(size * 1.5)
            texts.append(
                f'<text x="{number(width / 2)}" y="{y}" font-size="{size}" '
                f'font-family="Georgia,Times New Roman,serif"{style}>{escape(line)}</text>'
            )
    description = ". ".join(filter(None, [title, f"{mode}, {pace}", *remarks[:8]])) + "."
    return Block(y + 12, "".join(texts), escape(description), ' class="title"')
