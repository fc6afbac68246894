"""The decoder on what a perfect listener would hear, so that every beat can be checked."""

import numpy as np
import pytest

from gamelan_core.notation.forms import FORMS
from gamelan_core.structure import reasons
from gamelan_core.structure.analysis import name_form
from gamelan_core.structure.instruments import GONG, MARKS
from gamelan_core.structure.pulse import Pulse, find_pulse


def hearing(*sections, skip=0):
    """Each section is a form and its beats' lengths. The pulse doubles to stay under 0.3 s."""
    times, divisions, rows, now = [], [], [], 0.0
    for name, lengths in sections:
        form = FORMS[name]
        for count, length in enumerate(lengths):
            division = 2 ** max(0, int(np.ceil(np.log2(length / 0.3))))
            for step in range(1, division + 1):
                beat = count % form.period + step / division
                marks = [mark for mark in ("kethuk", "kenong", "kempul") if beat in getattr(form, mark)]
                row = np.full((len(MARKS), 2), 0.002)
                mark = "gong" if beat == form.beats else (marks or ["none"])[-1]
                row[MARKS.index(mark), int(step == division)] = 0.982
                times.append(now := now + length / division)
                divisions.append(division)
                rows.append(row)
    octaves = np.log2(divisions[skip:]).astype(np.intp)
    return np.array(rows[skip:]), Pulse(
        np.array(times[skip:]) - times[skip], octaves, np.full(len(octaves), 2.0), 1
    )


def name(heard, pulse):
    return name_form(heard, pulse, pulse.times[-1])


@pytest.mark.parametrize("form", ["lancaran", "ketawang", "ladrang"])
@pytest.mark.parametrize("skip", [0, 9, 22, 47])
def test_forms_at_one_tempo_are_told_apart_wherever_they_start(form, skip):
    heard, pulse = hearing((form, [0.7] * 96), skip=skip)
    found = name(heard, pulse)
    assert found.form == form
    assert found.gongs == pytest.approx(pulse.times[heard[:, GONG, 1] > 0.5], abs=1e-3)
    assert [beat.time for beat in found.beats if beat.number == found.beats_per_cycle] == list(found.gongs)
    assert [ring.heard for ring in found.rings[:4]] == [ring.expected for ring in found.rings[:4]]


def test_the_reasons_can_be_checked_by_counting():
    assert name(*hearing(("lancaran", [0.38] * 64))).reasons == (
        "A gong every 6.1 s, with 16 beats to a cycle.",
        "4 kenong to a cycle, on beats 4, 8, 12, 16, as in a lancaran.",
        "3 kempul to a cycle, on beats 6, 10, 14, as in a lancaran.",
        "8 kethuk to a cycle, on beats 1, 3, 5, 7, 9, 11, 13, 15, as in a lancaran.",
        "About 158 beats a minute, in irama lancar.",
    )


def test_what_was_not_heard_is_not_claimed():
    heard, pulse = hearing(("ketawang", [0.7] * 80))
    heard[:, 0] += heard[:, MARKS.index("kethuk")] - 0.002
    heard[:, MARKS.index("kethuk")] = 0.002
    heard[127] = heard[31]  # the second gong sounds like a kenong
    found = name(heard, pulse)
    assert len(found.gongs) == 5
    assert "The kethuk was not heard clearly. A ketawang has it on beats 2, 6, 10, 14." in found.reasons
    assert "Gongs heard clearly: 4 of 5. The others were placed by counting beats." in found.reasons


def test_a_kempul_that_sounds_like_a_gong_is_no_gong():
    heard, pulse = hearing(("ladrang", [0.7] * 96))
    undisturbed = name(heard, pulse)
    heard[4 * 44 - 1] = heard[4 * 32 - 1]
    found = name(heard, pulse)
    assert np.diff(found.gongs) == pytest.approx([22.4, 22.4])
    assert found.confidence < undisturbed.confidence


def test_the_count_holds_through_changes_of_irama():
    slowing = np.geomspace(0.7, 1.5, 16).tolist()
    found = name(*hearing(("ladrang", [0.7] * 48 + slowing + [1.5] * 48 + slowing[::-1] + [0.7] * 64)))
    assert [span.irama for span in found.irama_spans] == ["tanggung", "dados", "tanggung"]
    assert 34 < found.irama_spans[1].start < 50
    assert [beat.number for beat in found.beats] == [*range(1, 33)] * 6
    assert [cycle.whole for cycle in found.cycles] == [False] + [True] * 5
    assert sum("irama changes" in reason for reason in found.reasons) == 2


def test_a_medley_is_named_after_its_longest_form():
    found = name(*hearing(("lancaran", [0.4] * 96), ("ladrang", [0.7] * 128)))
    assert found.form == "ladrang"
    assert [cycle.form for cycle in found.cycles] == ["lancaran"] * 6 + ["ladrang"] * 4
    assert len(found.gongs) == 10
    assert "At 0:38 the form changes to ladrang." in found.reasons


def test_the_last_gong_may_come_out_of_time():
    heard, _ = hearing(("lancaran", [0.4] * 80))
    silence = np.tile(heard[0], (12, 1, 1))
    heard = np.concatenate([heard[:-1], silence, heard[-1:], silence])
    count = len(heard)
    found = name(heard, Pulse(np.arange(count) * 0.2, np.zeros(count, np.intp), np.full(count, 2.0), 1))
    assert found.gongs == pytest.approx([6.2, 12.6, 19, 25.4, 34.2])
    assert [beat.number for beat in found.beats] == [*range(1, 17)] * 5


def test_a_gong_struck_late_keeps_its_beat():
    heard, pulse = hearing(("ketawang", [1.4] * 56))
    gongs = np.flatnonzero(heard[:, GONG, 1] > 0.5)
    heard[gongs + 2], heard[gongs] = heard[gongs], heard[63]
    found = name(heard, pulse)
    assert found.gongs == pytest.approx(pulse.times[gongs], abs=1e-3)
    assert not any("placed by counting" in reason for reason in found.reasons)


def test_a_srepeg_is_not_forced_into_a_form():
    assert name(*hearing(("srepeg", [0.5] * 80))).reasons == (reasons.OTHER_FORMS["srepeg"],)


def test_a_ladrang_needs_its_kempul_or_its_gongs():
    heard, pulse = hearing(("ladrang", [0.7] * 192))
    whole = name(heard, pulse)
    heard[heard[:, MARKS.index("kempul"), 1] > 0.5] = heard[3]  # a plain beat
    without_kempul = name(heard, pulse)
    assert without_kempul.form == "ladrang"
    assert without_kempul.confidence < 0.6 < whole.confidence

    heard[127::256] = heard[31]  # every other gong becomes a kenong
    assert name(heard, pulse).reasons == (reasons.OTHER_FORMS["gendhing"],)


def test_the_pulse_doubles_as_the_music_slows_and_keeps_to_the_strokes():
    lengths = np.concatenate([[0.5] * 30, np.geomspace(0.5, 1.6, 24), [1.6] * 12])
    strokes = np.cumsum(np.repeat(lengths / 2, 2))
    onsets = np.zeros(int(strokes[-1] * 100) + 30, np.float32)
    onsets[np.rint(strokes * 100).astype(int)] = 1
    pulse = find_pulse(np.convolve(onsets, np.hanning(7), "same"))
    nearest = abs(pulse.times[:, None] - strokes).argmin(axis=0)
    assert pulse.times[nearest] == pytest.approx(strokes, abs=0.07)
    pulses_a_stroke = np.diff(nearest) / 2.0 ** pulse.octaves[nearest[1:]]
    assert pulses_a_stroke[0] == pulses_a_stroke[-1]
    assert pulse.octaves[-1] > pulse.octaves[0]
