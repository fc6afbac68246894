"""The Bokeh plots of one recording's structure, linked in time."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColorBar, ColumnDataSource, LinearColorMapper, Range1d
from bokeh.palettes import Viridis256

from gamelan_app.web import plotting
from gamelan_app.web.html import spoken
from gamelan_app.web.plotting import SECONDS, add_hover, new_plot, time_plot
from gamelan_app.web.structure.cycle_diagram import cycle_diagram
from gamelan_core.messages import Message
from gamelan_core.structure import Periodicity, Structure
from gamelan_core.structure.statistics import Floats, Trend

_PERIOD = Message("Period (s)")
_CONFIDENCE = Message("Confidence")
_IRAMA_COLOURS = {"lancar": "#f3d489", "tanggung": "#a9d6f2", "dados": "#9edcc8", "wiled": "#e6bcd3"}
_MOST_SIDE_LINES = 120


class StudyPlots:
    def __init__(
        self, owner: str, structure: Structure, periodicity: Periodicity, seek: Callable[[float], None]
    ) -> None:
        self._owner = owner
        self._structure = structure
        self._periodicity = periodicity
        self._seek = seek
        self._times = plotting.time_range(structure.duration)
        self._frame = -1
        self._frame_sources: tuple[Any, Any] | None = None

    def overview(self) -> dict[str, Any]:
        plots = {"top": self._top_view()}
        if self._structure.rings:
            plots["cycle"] = cycle_diagram(self._structure)
        if self._structure.cycles:
            plots["timeline"] = self._timeline()
        return plots

    def research(self, moment: float) -> dict[str, Any]:
        found = self._periodicity
        return {
            "frame": self._one_frame(moment),
            "side": self._side_view(),
            "tempo": self._fluctuation(Message("Tempo: period (s)"), found.tempo, found.tempo_trend),
            "loudness": self._fluctuation(Message("Tempo loudness"), found.loudness, found.loudness_trend),
        }

    def show_moment(self, seconds: float) -> None:
        found = self._periodicity
        frame = int(np.abs(found.times - seconds).argmin())
        if self._frame_sources and frame != self._frame:
            self._frame = frame
            curve, centres = self._frame_sources
            curve.data = {"period": found.periods, "height": found.distribution[frame]}
            centres.data = {"period": found.cluster_periods[frame], "height": found.cluster_heights[frame]}

    def _time_plot(self, height: int, y_label: str, **options: Any) -> Any:
        plot = time_plot(self._owner, self._times, height, y_label, **options)
        plot.on_event(Tap, lambda event: self._seek(max(0.0, event.x)))
        return plot

    def _timeline(self) -> Any:
        cycles, spans = self._structure.cycles, self._structure.irama_spans
        plot = self._time_plot(130, "", tools=False, y_range=Range1d(0, 2))
        plot.yaxis.visible = plot.grid.visible = False
        source = {
            "start": [cycle.start for cycle in cycles],
            "end": [cycle.end for cycle in cycles],
            "length": [cycle.end - cycle.start for cycle in cycles],
            "beats": [cycle.beats for cycle in cycles],
            "irama": [cycle.irama for cycle in cycles],
            "colour": [_IRAMA_COLOURS[cycle.irama] for cycle in cycles],
            "alpha": [1.0 if cycle.whole else 0.45 for cycle in cycles],
        }
        blocks = plot.quad(
            "start",
            "end",
            1.2,
            0.1,
            source=source,
            fill_color="colour",
            fill_alpha="alpha",
            line_color=plotting.PAPER,
        )
        plot.scatter(list(self._structure.gongs), 0.65, size=6, color=plotting.INK)
        starts, names = [span.start for span in spans], [span.irama for span in spans]
        plot.segment(starts, 0.1, starts, 1.9, color=plotting.QUIET)
        plot.text(starts, 1.35, names, x_offset=4, text_font_size="12px", color=plotting.INK)
        add_hover(
            plot,
            blocks,
            (Message("Gong at"), "@end{0.0} s"),
            (Message("Length"), "@length{0.0} s"),
            (Message("Beats"), "@beats"),
            ("Irama", "@irama"),
        )
        return plot

    def _top_view(self) -> Any:
        found = self._periodicity
        step, longest = found.hop * found.periods[0], found.periods[-1]
        plot = self._time_plot(380, _PERIOD, y_range=Range1d(0, longest, bounds="auto"))
        # A few loud frames would otherwise leave all the others dark.
        colours = LinearColorMapper(Viridis256, low=0, high=float(np.percentile(found.clustered, 99.5)) or 1)
        image = plot.image(
            [np.ascontiguousarray(found.clustered.T, dtype=np.float32)],
            x=found.times[0] - step / 2,
            y=found.periods[0] / 2,
            dw=step * len(found.times),
            dh=longest,
            color_mapper=colours,
        )
        scale = ColorBar(color_mapper=colours, title=spoken(_CONFIDENCE), height=10, padding=4)
        scale.update(background_fill_alpha=0, title_text_font_style="normal", title_text_color=plotting.QUIET)
        plot.add_layout(scale, "below")
        add_hover(plot, image, (SECONDS, "$x{0.0}"), (_PERIOD, "$y{0.00}"), (_CONFIDENCE, "@image"))
        return plot

    def _one_frame(self, moment: float) -> Any:
        curve, centres = self._frame_sources = ColumnDataSource(), ColumnDataSource()
        self.show_moment(moment)
        plot = new_plot(220, _PERIOD, _CONFIDENCE)
        line = plot.line("period", "height", source=curve, color=plotting.BLUE, line_width=2)
        plot.scatter(
            "period",
            "height",
            source=centres,
            color=plotting.ORANGE,
            size=7,
            legend_label=spoken(Message("Cluster centres")),
        )
        add_hover(plot, line, (_PERIOD, "@period{0.00}"), (_CONFIDENCE, "@height"), mode="vline")
        return plot

    def _side_view(self) -> Any:
        found = self._periodicity
        every = slice(None, None, -(-len(found.times) // _MOST_SIDE_LINES))
        source = {
            "periods": list(found.cluster_periods[every]),
            "heights": list(found.cluster_heights[every]),
            "time": found.times[every],
        }
        plot = new_plot(220, _PERIOD, _CONFIDENCE)
        lines = plot.multi_line("periods", "heights", source=source, color=plotting.BLUE, alpha=0.25)
        add_hover(plot, lines, (SECONDS, "@time{0.0}"), (_PERIOD, "$x{0.00}"), (_CONFIDENCE, "$y"), limit=1)
        return plot

    def _fluctuation(self, label: Message, values: Floats, trend: Trend) -> Any:
        times = self._periodicity.times
        plot = self._time_plot(200, label, tools=False)
        line = plot.line(times, values, color=plotting.BLUE, line_width=2)
        ends = times[[0, -1]]
        plot.line(ends, trend.at(ends), color=plotting.INK, line_dash="dashed")
        add_hover(plot, line, (SECONDS, "@x{0.0}"), (label, "@y"), mode="vline")
        return plot
