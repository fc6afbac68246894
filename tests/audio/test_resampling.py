import numpy as np
import pytest

from gamelan_core.audio import resample
from gamelan_core.audio.resampling import resample_blocks

RATES = [(44100, 11025), (48000, 11025), (8000, 11025), (192000, 22010), (22051, 4000), (16000, 44100)]


def tone(hz, rate):
    return np.sin(2 * np.pi * hz * np.arange(3 * rate) / rate)


@pytest.mark.parametrize(("rate", "new_rate"), RATES)
def test_the_passband_is_kept_without_delay_or_images(rate, new_rate):
    for hz in (50, 0.44 * min(rate, new_rate)):
        error = resample(tone(hz, rate), rate, new_rate) - tone(hz, new_rate)
        assert np.abs(error[500:-500]).max() < 1e-4


@pytest.mark.parametrize(("rate", "new_rate"), [(a, b) for a, b in RATES if a > b])
def test_nothing_folds_back_from_above_the_new_nyquist_frequency(rate, new_rate):
    assert np.abs(resample(tone(0.502 * new_rate, rate), rate, new_rate)[500:-500]).max() < 10 ** (-90 / 20)


@pytest.mark.parametrize("length", [0, 1, 440, 100_001])
def test_the_result_does_not_depend_on_the_blocks(length):
    sound = np.random.default_rng(0).normal(size=length).astype(np.float32)
    whole = resample(sound, 48000, 11025)
    assert len(whole) == np.ceil(length * 11025 / 48000)
    parts = resample_blocks(np.split(sound, [0, 7, 5000, 5001, 70_000]), 48000, 11025)
    np.testing.assert_allclose(np.concatenate([[], *parts]), whole, atol=1e-5)
