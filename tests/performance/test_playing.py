import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gamelan_core.errors import GamelanError
from gamelan_core.notation import library, read, write_gspn
from gamelan_core.performance import INSTRUMENTS, RATE, perform, render, render_tone
from gamelan_core.performance.examples import example_recording
from gamelan_core.performance.written_parts import part_as_piece
from gamelan_core.tuning import cents, presets

LANCARAN = read("Lancaran Test: S1-R1\nbuka: 01b06 0503\nlagu: [ 0503 0503 0503 0605g ]").piece
LADRANG = read("Ladrang Test: P3-R2\n2123 2126a 3300 6532 5654 2126a 2123 2126a").piece
SUNG = read("Ketawang Test: S1-R2\nbalungan: 2123 2126a\nmelody: 00002x3y06 0000001b2b").piece


def beats_of(performance, instrument):
    """Counted as musicians do, with the first balungan note on 1."""
    return [e.beat - performance.first_beat + 1 for e in performance.events if e.instrument == instrument]


def only(performance, instrument, **options):
    return render(performance, muted=set(INSTRUMENTS) - {instrument}, **options)


def level(samples):
    return 10 * np.log10(np.mean(np.square(samples, dtype=float)) + 1e-14)


def written(piece, instrument, part="melody"):
    return "".join(note.key for note in part_as_piece(piece, instrument).notes(part))


def test_a_ladrang_is_punctuated_as_its_form_says():
    performance = perform(LADRANG)
    assert beats_of(performance, "kenong") == [8, 16, 24, 32]
    assert beats_of(performance, "kempul") == [12, 20, 28]
    assert beats_of(performance, "kethuk") == list(range(2, 32, 4))
    assert beats_of(performance, "kempyang") == list(range(1, 32, 2))
    assert beats_of(performance, "gong") == [32]
    assert performance.instruments == INSTRUMENTS[:-1]


def test_srepeg_and_sampak_have_strokes_between_beats():
    srepeg, sampak = (perform(read(f"{form}: S1-R2\n3232").piece) for form in ("Srepeg", "Sampak"))
    assert beats_of(srepeg, "kethuk") == [0.5, 1.5, 2.5, 3.5]
    assert beats_of(sampak, "kenong") == [0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4]


def test_the_bonang_plays_the_buka_and_everyone_its_gong():
    performance = perform(LANCARAN)
    assert {event.instrument for event in performance.events if event.beat < 7} == {"bonang"}
    assert {"demung", "peking", "kenong", "gong"} <= {e.instrument for e in performance.events if e.beat == 7}


def test_a_repeated_note_has_a_cue_each_time():
    performance = perform(LANCARAN)
    assert [(span.name, span.first, span.end) for span in performance.sections] == [
        ("buka", 0, 8),
        ("lagu", 8, 40),
    ]
    assert pickle.loads(pickle.dumps(performance)) == performance


def test_the_melody_leads_into_the_balungan_and_carries_through_dots():
    performance = perform(SUNG)
    melody = [event for event in performance.events if event.instrument == "melody"]
    assert beats_of(performance, "melody") == [2.5, 3, 4, 7.5, 8]
    assert [event.hold for event in melody[:3]] == [0.5, 1, 2.5]


def test_instruments_sound_in_their_octaves_of_the_chosen_tuning():
    tuning = presets("slendro")[4]
    performance = perform(SUNG, tuning=tuning)
    first = {e.instrument: performance.tones[e.tone].hz for e in performance.events if e.beat == 0.5}
    assert (first["demung"], first["saron"]) == (287, 574)
    assert abs(cents(first["slenthem"], 143.5)) < 5
    assert abs(cents(first["peking"], 1148)) < 5
    assert perform(LADRANG, tuning=tuning) == perform(LADRANG)


@pytest.mark.parametrize(
    ("irama", "balungan", "peking", "bonang"),
    [
        (1, "0503 0605", "35533665", "3030" + "5050"),
        (2, "2353 5500", "32233553" + "33355335", "2b3b2b3b5b3b5b3b" + "55505500"),
        (3, "2353", "3223322335533553", "2b3b2b02b3b2b3b5b3b5b05b3b5b3b"),
    ],
)
def test_the_patterns_follow_the_irama(irama, balungan, peking, bonang):
    piece = read(f"Test: S1-R{irama}\nbuka: 3\nlagu: {balungan}").piece
    assert (written(piece, "peking"), written(piece, "bonang")) == (peking, bonang)


def test_a_saron_folds_registers_into_its_one_octave():
    assert written(read("Test: S1-R2\n3a5a6a1 61b2b3b").piece, "saron", "balungan") == "356a161b23"
    assert written(read("Test: P1-R2\n5a6a7a2 672b3b").piece, "saron", "balungan") == "56726723"


@pytest.mark.parametrize("piece", [LANCARAN, LADRANG, SUNG], ids=lambda piece: piece.title)
def test_every_part_is_notation_with_the_strokes_that_are_played(piece):
    performance = perform(replace(piece, sections=piece.sections[-1:]))
    for instrument in performance.instruments:
        part = part_as_piece(piece, instrument)
        assert read(write_gspn(part)).piece == part
        notes = part.sections[-1].melody or part.sections[-1].balungan
        times = 2 if part.sections[-1].balungan[-1].closes_repeat else 1
        assert times * sum(note.degree > 0 for note in notes) - len(
            set(beats_of(performance, instrument))
        ) in (0, 1)


def test_the_mix_is_the_tones_at_their_events():
    performance = perform(LADRANG)
    gong = next(event for event in performance.events if event.instrument == "gong")
    tone, rate = render_tone(performance.tones[gong.tone])
    sound = only(performance, "gong", tempo=120, rate=rate)
    start = round(gong.beat / 2 * rate)
    assert not sound[:start].any()
    assert sound[start:] == pytest.approx(gong.gain * tone, abs=1e-6)


def test_a_key_is_damped_when_the_next_is_struck():
    performance = perform(read("Test: S1-R2\n2600").piece)
    sound = only(performance, "demung", tempo=60)
    ringing, damped = (
        np.abs(np.fft.rfft(sound[int(at * RATE) :][: RATE // 2]))[149:153].max() for at in (0.9, 1.9)
    )
    assert damped < ringing / 50


@pytest.mark.parametrize("piece", [LANCARAN, LADRANG, SUNG], ids=lambda piece: piece.title)
def test_the_ensemble_is_balanced_and_needs_no_limiter(piece):
    performance = perform(piece)
    assert 0.4 < np.abs(render(performance)).max() < 0.95
    levels = {name: level(only(performance, name)[: 12 * RATE]) for name in INSTRUMENTS[:5]}
    assert max(levels, key=levels.get) == "demung"
    assert min(levels.values()) > levels["demung"] - 12


@pytest.mark.parametrize("entry", library.entries()[::3], ids=lambda entry: entry.slug)
def test_library_pieces_have_parts_that_pass_the_checker(entry):
    piece = read(library.text(entry.slug)).piece
    for instrument in perform(piece).instruments:
        assert not read(write_gspn(part_as_piece(piece, instrument))).problems


def test_gong_and_kempul_are_heard_on_a_phone():
    def through_a_phone(instrument):
        event = next(event for event in performance.events if event.instrument == instrument)
        tone, rate = render_tone(performance.tones[event.tone])
        spectrum = np.fft.rfft(event.gain * tone[: 2 * rate])
        return level(np.fft.irfft(spectrum / np.sqrt(1 + (350 / (np.arange(len(spectrum)) / 2 + 1)) ** 8)))

    performance = perform(LADRANG)
    levels = {name: through_a_phone(name) - through_a_phone("saron") for name in ("gong", "kempul")}
    print(f"against a saron stroke: {levels}")
    assert levels["gong"] > 0
    assert levels["kempul"] > -9


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tempo": 0}, "tempo"),
        ({"tempo": float("nan")}, "tempo"),
        ({"muted": ["tuba"]}, "tuba"),
        ({"rate": 5}, "rate"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(GamelanError, match=cause):
        render(perform(SUNG), **options)


def test_limits_are_refused_before_the_work():
    with pytest.raises(GamelanError, match="lasts 64 minutes"):
        render(perform(read("Test: S1-R1\n" + "2123" * 80).piece), tempo=5)
    with pytest.raises(GamelanError, match="too long to play"):
        perform(replace(LADRANG, sections=LADRANG.sections * 2000))
    with pytest.raises(GamelanError, match="nothing to play"):
        part_as_piece(LANCARAN, "kempyang")


@pytest.mark.parametrize("kind", ["solo", "ensemble", "take"])
def test_examples_are_short_audible_and_always_the_same(kind):
    recording = example_recording(kind)
    assert 15 < recording.duration < 60
    assert 0.2 < recording.peak < 1
    assert np.array_equal(recording.samples(RATE), example_recording(kind).samples(RATE))


SIGNS = ["0", "1", "2b", "4", "7a", "6aa", "3A", "5B", "2g", "2/5", "2123", "[", "]", "|"]
LABELS = ["\nbuka:\n", "\nngelik:\n", "\nmelody: ", "\nbalungan: "]


@settings(max_examples=60)
@given(
    st.sampled_from(["Ladrang", "Lancaran", "Srepeg", "Sampak", "Lagu"]),
    st.sampled_from(["S1-R1", "P1-R2", "S3-R3"]),
    st.lists(st.sampled_from(SIGNS + LABELS), max_size=24),
    st.sampled_from(INSTRUMENTS),
)
def test_whatever_is_being_typed_can_be_played(form, code, signs, instrument):
    try:
        piece = read(f"{form}: {code}\n" + " ".join(signs)).piece
    except GamelanError:
        return
    performance = perform(piece)
    beats = [event.beat for event in performance.events]
    assert beats == sorted(beats)
    assert all(0 <= item.beat < performance.beats for item in performance.events)
    assert all(event.tone in performance.tones and (event.hold or 1) > 0 for event in performance.events)
    bounds = [bound for span in performance.sections for bound in (span.first, span.end)]
    assert [0, *bounds[1:-1:2]] == bounds[::2]
    assert performance.beats - bounds[-1] in (0, 1)
    if instrument in performance.instruments:
        assert part_as_piece(piece, instrument).sections
