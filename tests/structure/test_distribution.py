import csv
import io
import json
import pickle

import numpy as np
import pytest

from gamelan_core.audio import Recording
from gamelan_core.errors import GamelanError
from gamelan_core.structure import SETTINGS, comb, periodicity, periodicity_from_flux
from gamelan_core.structure.clustering import cluster_frames
from gamelan_core.structure.distribution import dominant_pattern
from gamelan_core.structure.flux import spectral_flux


def clicks(times, seconds, level=0.8):
    sound = np.zeros(int(seconds * 44100), np.float32)
    sound[(np.asarray(times) * 44100).astype(int)] = level
    return Recording.from_samples(sound, 44100)


def click_track(period, seconds=14, level=0.8):
    return clicks(np.arange(0.1, seconds, period), seconds, level)


@pytest.fixture(scope="module")
def half_seconds():
    return periodicity(click_track(0.5, 21))


@pytest.mark.parametrize("period", [0.3, 0.437, 0.6, 0.75])
def test_a_click_track_peaks_at_its_period(period):
    found = periodicity(click_track(period))
    assert found.peak_period == pytest.approx(period, abs=0.006)
    assert found.tempo == pytest.approx(period, abs=0.006)
    assert found.periods[found.clustered.argmax(axis=1)] == pytest.approx(period, abs=0.021)


@pytest.mark.parametrize("period", [0.2, 1.0, 2.2])
def test_the_pulse_period_holds_far_from_the_priors_peak(period):
    assert periodicity(click_track(period)).pulse_period == pytest.approx(period)


def test_flux_is_equation_1_across_chunks():
    sound = np.random.default_rng(0).normal(0, 0.1, 44100).astype(np.float32)
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(sound, 4096), 8192)[::441]
    rise = np.diff(abs(np.fft.fft(frames * np.hanning(8193)[:-1])), axis=0)
    expected = ((rise + abs(rise)) / 2).sum(axis=1)
    assert spectral_flux(Recording.from_samples(sound, 44100))[1:] == pytest.approx(expected, rel=5e-3)


def test_the_distribution_is_equations_3_to_10_written_out():
    frame, hop = 128, 32
    flux = np.random.default_rng(1).random(frame + hop).astype(np.float32)
    second = flux[hop:].astype(float)
    peaks = np.array([max(0, second[n] - second[max(0, n - 8) : n + 9].mean()) for n in range(frame)])
    correlation = {lag: peaks[lag:] @ peaks[: frame - lag] / (frame - lag) for lag in range(frame)}
    expected = [
        tau / 43**2 * np.exp(-(tau**2) / (2 * 43**2))
        * sum(correlation.get(tau * p - v, 0) / (2 * p - 1) for p in range(1, 5) for v in range(1 - p, p))
        for tau in range(1, hop + 1)
    ]  # fmt: skip
    assert periodicity_from_flux(flux, frame=frame, hop=hop).distribution[1] == pytest.approx(expected)
    assert comb.rayleigh(256).argmax() + 1 == 43


def test_cluster_centres_satisfy_equations_17_and_18():
    row = np.random.default_rng(2).random(64) * np.hanning(64) * 500
    lags, heights, owners = cluster_frames(row[None], 5)
    points = np.stack([np.arange(1, 65) / 64, row / row.max()], axis=1)
    centres = np.stack([lags[0] / 64, heights[0] / row.max()], axis=1)
    distances = np.linalg.norm(points - centres[:, None], axis=2)
    memberships = 1 / ((distances[:, None] / distances) ** 2).sum(axis=1)
    assert memberships**2 @ points / (memberships**2).sum(axis=1)[:, None] == pytest.approx(centres, abs=1e-3)
    assert owners[0].tolist() == memberships.argmax(axis=0).tolist()


@pytest.mark.parametrize(("frame", "hop"), SETTINGS)
@pytest.mark.parametrize("clusters", [1, 10, 30, 128])
def test_other_settings_come_from_the_kept_flux_and_repeat_exactly(half_seconds, frame, hop, clusters):
    flux = pickle.loads(pickle.dumps(half_seconds)).flux
    first, again = (periodicity_from_flux(flux, frame=frame, hop=hop, clusters=clusters) for _ in range(2))
    assert first.cluster_heights.shape == ((len(flux) - frame) // hop + 1, clusters)
    assert first.periods[-1] == hop / 100
    assert (np.diff(first.cluster_periods) >= 0).all()
    assert first.peak_period == 0.5
    assert first.to_json(matrices=True) == again.to_json(matrices=True)


def test_height_follows_the_level_and_width_does_not(half_seconds):
    quiet = periodicity(click_track(0.5, 21, level=0.08))
    assert quiet.average_height == pytest.approx(half_seconds.average_height / 100, rel=1e-3)
    assert 0 < quiet.width == half_seconds.width < 30
    assert half_seconds.normality.rejected


def test_speeding_up_shows_as_a_falling_tempo_line():
    found = periodicity(clicks(np.cumsum(np.linspace(0.6, 0.4, 60)), 31))
    assert found.tempo_trend.slope == pytest.approx(-0.2 / 30, rel=0.25)


def test_the_dominant_pattern_counts_runs():
    heights = np.ones((10, 10))
    heights[[0, 1, 2, 7], 3] = 20
    pattern = dominant_pattern(heights, 2.0)
    assert (pattern.density, pattern.coverage, pattern.runs) == (0.04, 0.4, 2)
    assert (pattern.mean_run_seconds, pattern.longest_run_seconds) == (4, 6)
    assert not pattern.dense
    assert not pattern.long


def test_exports_hold_the_numbers(half_seconds):
    record = json.loads(json.dumps(half_seconds.to_json(matrices=True)))
    assert np.array(record["cluster_heights"]) == pytest.approx(half_seconds.cluster_heights, rel=1e-5)
    rows = list(csv.DictReader(io.StringIO(half_seconds.to_csv())))
    assert [float(row["period_30"]) for row in rows] == pytest.approx(
        half_seconds.cluster_periods[:, -1], 1e-5
    )
    rows = list(csv.DictReader(io.StringIO(half_seconds.to_csv("distribution"))))
    assert float(rows[0]["confidence_at_0.50"]) == pytest.approx(half_seconds.distribution[0, 49], rel=1e-5)


@pytest.mark.parametrize("samples", [0, 100, 44100])
def test_silence_shorter_than_a_frame_gives_one_empty_frame(samples):
    found = periodicity(Recording.from_samples(np.zeros(samples), 44100))
    json.dumps(found.to_json(matrices=True), allow_nan=False)
    assert (len(found.times), found.width, found.normality) == (1, 0, None)


@pytest.mark.parametrize("settings", [{"clusters": 0}, {"clusters": 257}, {"hop": 0}, {"frame": 100}])
def test_impossible_settings_are_refused(settings):
    with pytest.raises(GamelanError, match="must be"):
        periodicity(click_track(0.5, 1), **settings)
