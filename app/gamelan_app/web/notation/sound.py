"""Playing the piece: the transport under the score, and the mixer beside it."""

import math

from gamelan_app.web.component import Component, Root, region
from gamelan_app.web.controls import bare_select, button, checkbox, flag, icon_button, quiet, select, stack
from gamelan_app.web.html import Html, tag
from gamelan_app.web.notation.cues import Cue, Loop, cues_of, loops_of
from gamelan_app.web.notation.score import Score
from gamelan_app.web.notation.sheet import Sheet
from gamelan_app.web.tunings import Tunings
from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message
from gamelan_core.notation import Piece
from gamelan_core.notation.link import Playback
from gamelan_core.performance import INSTRUMENTS, Performance, perform, render_tone
from gamelan_core.performance.mixing import FASTEST, SLOWEST
from gamelan_core.tuning import Tuning, presets


class Sound(Component):
    def __init__(self, root: Root, sheet: Sheet, score: Score, tunings: Tunings) -> None:
        super().__init__(root, "sound")
        self._sheet = sheet
        self._score = score
        self._tunings = tunings
        self._tempo: float | None = None
        self._tuning: Tuning | None = None
        self._muted: set[str] = set()
        self._soloed: set[str] = set()
        self._loop = ""
        self._count_in = False
        self._playing = self._paused = False
        self._performance: Performance | None = None
        self._performed: tuple[Piece, Piece | None, Tuning | None] | None = None
        self._cues: list[Cue] = []
        self._tones_sent: set[str] = set()
        score.choice_observers.append(self._start_from_choice)
        score.line_observers.append(self.refresh)
        tunings.observers.append(self.refresh)

    def playback(self) -> Playback:
        """What differs from the piece's own defaults."""
        silent = set(INSTRUMENTS) - self._soloed if self._soloed else self._muted
        reading = self._sheet.reading
        suits = self._tuning and reading and self._tuning.laras == reading.piece.laras
        return Playback(
            self._tempo,
            self._tuning if suits else None,
            tuple(name for name in INSTRUMENTS if name in silent),
        )

    def start_afresh(self, playback: Playback) -> None:
        self._halt()
        self._tempo = playback.tempo and max(SLOWEST, min(playback.tempo, FASTEST))
        self._tuning = playback.tuning or self._tuning
        self._muted, self._soloed, self._loop = set(playback.muted), set(), ""

    def follow_piece(self) -> None:
        """Catch up with the text, in the middle of the music if need be."""
        self.refresh()
        try:
            self._perform()
        except GamelanError:  # said when Play is pressed
            self._performance = self._performed = None
            self._halt()
        if self._playing:
            self._send_plan()

    def _perform(self) -> Performance:
        reading, shown = self._sheet.reading, self._score.shown
        piece = reading.piece if reading else self._sheet.require_piece()
        if self._performance is None or self._performed != (piece, shown, self._tuning):
            self._performance = perform(piece, tuning=self._tuning)
            self._performed = (piece, shown, self._tuning)
            self._cues = cues_of(shown or piece, self._performance.first_beat)
        return self._performance

    def _send_plan(self) -> None:
        performance = self._perform()
        for key in performance.tones.keys() - self._tones_sent:
            samples, rate = render_tone(performance.tones[key])
            self.page.tell("add_tone", key, rate, content=samples.tobytes())
        self._tones_sent = set(performance.tones)
        plan = {
            "beats": performance.beats,
            "firstBeat": performance.first_beat,
            "countIn": performance.count_in,
            "events": [(e.beat, e.instrument, e.tone, e.gain, e.hold, e.release) for e in performance.events],
            "cues": [cue[:3] for cue in self._cues],
        }
        self.page.tell("set_plan", plan, list(performance.tones))
        self._send_settings()

    def _send_settings(self) -> None:
        if self._performance:
            settings = {"muted": self.playback().muted, "loop": self._loop_span(), "countIn": self._count_in}
            self.page.tell("set_playback", {"tempo": self._tempo or self._performance.tempo, **settings})

    def _loops(self) -> dict[str, Loop]:
        if not self._performance:
            return {}
        return loops_of(self._performance, self._cues, self._score.lines(), self._loop)

    def _loop_span(self) -> tuple[float, float] | None:
        loop = self._loops().get(self._loop)
        return (loop.first, loop.end) if loop and loop.first < loop.end else None

    def _start_beat(self) -> float:
        first, end = self._loop_span() or (0, math.inf)
        chosen = (
            cue.beat for cue in self._cues if cue.note == self._score.chosen and first <= cue.beat < end
        )
        return next(chosen, first)

    def _start_from_choice(self) -> None:
        self._paused = False
        if self._playing:
            self.page.tell("play", self._start_beat())

    def _halt(self) -> None:
        self.page.tell("stop")
        self.on_finished()

    def pause(self) -> None:
        if self._playing:
            self.page.tell("pause")
            self._playing, self._paused = False, True
            self.refresh()

    def on_play(self, _: object) -> None:
        if self._playing:
            return self.pause()
        self._send_plan()
        self.page.tell("play", None if self._paused else self._start_beat())
        self._playing = True
        return None

    def on_stop(self, _: object) -> None:
        self._halt()
        self._score.choose(None)

    def on_finished(self, _: object = None) -> None:
        self._playing = self._paused = False
        self.refresh()

    def on_tempo(self, tempo: str) -> None:
        self._tempo = float(tempo)
        self._send_settings()

    def on_loop(self, loop: str) -> None:
        self._loop = loop
        self._send_settings()
        if loop not in ("", "all"):
            self._start_from_choice()

    def on_loop_gatra(self, number: str) -> None:
        self._halt()
        self._loop = f"gatra {number}"
        self._score.choose(None)
        self.on_play(None)

    def on_count_in(self, wanted: bool) -> None:
        self._count_in = wanted
        self._send_settings()

    def on_mute(self, instrument: str) -> None:
        self._muted ^= {instrument}
        self._send_settings()

    def on_solo(self, instrument: str) -> None:
        self._soloed ^= {instrument}
        self._send_settings()

    def on_tuning(self, choice: str) -> None:
        self._tuning = self._tuning_choices()[int(choice)]
        self.follow_piece()

    def on_part(self, instrument: str) -> None:
        self._score.instrument = instrument
        self._score.choose(None)
        self._score.redraw()
        self._score.prepare_printing()
        self.follow_piece()

    def _tuning_choices(self) -> list[Tuning]:
        laras = self._sheet.reading.piece.laras if self._sheet.reading else "slendro"
        known = [*presets(laras), *self._tunings.saved.values()]
        if self._tuning and self._tuning not in known:  # it came with a link
            known.append(self._tuning)
        return [tuning for tuning in known if tuning.laras == laras]

    def transport_slot(self) -> Html:
        return region("transport")

    def regions(self) -> dict[str, Html]:
        return {self.name: self._mixer(), "transport": self._transport()}

    def _transport(self) -> Html:
        usual = self._performance.tempo if self._performance else 90
        tempo = round(self._tempo or usual)
        limits = {"min": min(tempo, max(10, round(usual / 4))), "max": max(tempo, round(usual * 1.6))}
        slider = tag("input", type="range", **limits, value=tempo, data_action="sound.tempo", id="tempo")
        label, picture = (Message("Pause"), "pause") if self._playing else (Message("Play"), "play")
        loops = {"": Message("No loop")} | {name: loop.label for name, loop in self._loops().items()}
        leave = {"data_local": "leave-presentation", "look": "only-presenting"}
        return tag(
            "div.transport",
            button(label, "sound.play", picture=picture, look="primary", id="play", data_local="play"),
            icon_button("stop", Message("Stop"), "sound.stop"),
            tag(
                "div.tempo",
                tag("label", "Tempo", for_="tempo"),
                slider,
                tag("output", str(tempo), for_="tempo"),
            ),
            bare_select(
                "sound.loop", loops, self._loop if self._loop in loops else "", aria_label=Message("Loop")
            ),
            checkbox(Message("Count in"), "sound.count_in", self._count_in),
            button(Message("Exit"), "notation.leave_presentation", **leave),
        )

    def _mixer(self) -> Html:
        names = {name: Message("melody") if name == "melody" else name for name in INSTRUMENTS}
        playing = self._performance.instruments if self._performance else ()
        channels = (
            (
                tag("span", names[name]),
                button(
                    Message("Mute"),
                    "sound.mute",
                    name,
                    aria_pressed=flag(name in self._muted),
                    aria_label=Message("Mute {name}", name=names[name]),
                ),
                button(
                    "Solo",
                    "sound.solo",
                    name,
                    aria_pressed=flag(name in self._soloed),
                    aria_label=Message("Solo {name}", name=names[name]),
                ),
            )
            for name in playing
        )
        tunings = self._tuning_choices()
        chosen = tunings.index(self._tuning) if self._tuning in tunings else 0
        parts = {"": Message("The piece as written")} | {name: names[name] for name in playing}
        return stack(
            select(
                Message("Tuning"),
                "sound.tuning",
                {str(i): one.name for i, one in enumerate(tunings)},
                str(chosen),
            ),
            select(Message("Show as notation"), "sound.part", parts, self._score.instrument),
            tag("div.mixer", channels),
            quiet(
                Message(
                    "Click a note to start from it. To add your own gamelan's tuning, measure it under Transcribe."
                )
            ),
        )
