"""What every Bokeh plot shares: the look, the tools, a time axis and the playing cursor."""

from typing import Any

from bokeh.models import HoverTool, Range1d, Span
from bokeh.plotting import figure

from gamelan_app.web.html import spoken
from gamelan_core.messages import Message

INK, QUIET, RULE, PAPER = "#26201a", "#65594b", "#ddd2bf", "#fffdf8"
# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, VERMILION, GREEN, SKY, PURPLE = "#0072b2", "#e69f00", "#d55e00", "#009e73", "#56b4e9", "#cc79a7"
SERIES = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, INK)

SECONDS = Message("Time (s)")


def new_plot(height: int, x_label: str, y_label: str, *, tools: str = "", **options: Any) -> Any:
    plot = figure(
        height=height,
        sizing_mode="stretch_width",
        tools=tools,
        toolbar_location="above" if tools else None,
        x_axis_label=spoken(x_label) or None,
        y_axis_label=spoken(y_label) or None,
        background_fill_color=PAPER,
        border_fill_color=PAPER,
        outline_line_color=None,
        **options,
    )
    plot.toolbar.logo = None
    plot.toolbar.active_drag = None  # a finger on a plot scrolls the page until a tool is chosen
    plot.grid.grid_line_color = RULE
    plot.grid.grid_line_alpha = 0.5
    for axis in plot.axis:
        axis.update(axis_line_color=RULE, major_tick_line_color=RULE, minor_tick_line_color=None)
        axis.update(
            axis_label_text_font_style="normal", axis_label_text_color=QUIET, major_label_text_color=QUIET
        )
    return plot


def time_range(duration: float, shown: float | None = None) -> Any:
    """Share one among plots to link them in time."""
    return Range1d(0, min(duration, shown or duration), bounds=(0, duration))


def time_plot(
    owner: str, times: Any, height: int, y_label: str, *, tools: bool = True, **options: Any
) -> Any:
    """A plot along a recording. The page moves its cursor while the component `owner` plays the recording."""
    names = "xpan,xzoom_in,xzoom_out,reset" if tools else ""
    plot = new_plot(height, SECONDS, y_label, tools=names, x_range=times, min_border_left=56, **options)
    plot.add_layout(
        Span(location=0, dimension="height", line_color=VERMILION, line_width=2, name=f"cursor-{owner}")
    )
    return plot


def add_hover(plot: Any, renderer: Any, *rows: tuple[str, str], **options: Any) -> None:
    tooltips = [(spoken(label), value) for label, value in rows]
    plot.add_tools(HoverTool(renderers=[renderer], tooltips=tooltips, visible=False, **options))
