"""The gong cycle as a clock face: a ring for each instrument, the gong's beat at the top."""

import math
from typing import Any

from bokeh.models import DataRange1d, Legend

from gamelan_app.web import plotting
from gamelan_core.messages import Message
from gamelan_core.structure import Structure

_RINGS = {
    "gong": (1.0, plotting.INK),
    "kenong": (0.84, plotting.VERMILION),
    "kempul": (0.68, plotting.BLUE),
    "kethuk": (0.52, plotting.GREEN),
    "balungan": (0.36, plotting.ORANGE),
}
_NUMBERS_RADIUS = 1.17


def cycle_diagram(structure: Structure) -> Any:
    count = len(structure.rings[0].strengths)
    beats = range(1, count + 1)

    def place(radius: float, numbers: Any) -> dict[str, list[float]]:
        angles = [math.tau * beat / count for beat in numbers]
        return {"x": [radius * math.sin(a) for a in angles], "y": [radius * math.cos(a) for a in angles]}

    plot = plotting.new_plot(330, "", "", match_aspect=True, x_range=DataRange1d(), y_range=DataRange1d())
    plot.axis.visible = plot.grid.visible = False
    numbered = [beat for beat in beats if beat % (count // 16 or 1) == 0]
    labels = place(_NUMBERS_RADIUS, numbered) | {"text": [str(beat) for beat in numbered]}
    plot.text(source=labels, anchor="center", text_font_size="12px", color=plotting.QUIET)
    legend = []
    for ring in structure.rings:
        radius, colour = _RINGS[ring.instrument]
        largest = min(0.065, 2.6 * radius / count)
        plot.circle([0], [0], radius=radius, fill_color=None, line_color=plotting.RULE)
        plot.circle(
            **place(radius, ring.expected), radius=largest + 0.012, fill_color=None, line_color=colour
        )
        source = place(radius, beats) | {
            "beat": list(beats),
            "strength": list(ring.strengths),
            "size": [largest * max(0.12, strength) for strength in ring.strengths],
        }
        dots = plot.circle("x", "y", radius="size", source=source, color=colour)
        plotting.add_hover(plot, dots, (Message("Beat"), "@beat"), (ring.instrument, "@strength{0%}"))
        legend.append((ring.instrument, [dots]))
    key = Legend(items=legend, orientation="horizontal", location="center", border_line_color=None)
    key.update(
        label_text_font_size="11px", glyph_width=12, spacing=4, padding=0, margin=0, background_fill_alpha=0
    )
    plot.add_layout(key, "below")
    return plot
