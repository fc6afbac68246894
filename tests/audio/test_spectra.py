import numpy as np
import pytest

from gamelan_core.audio import spectra


@pytest.mark.parametrize(("size", "hop"), [(1024, 256), (255, 100), (64, 300)])
@pytest.mark.parametrize("length", [0, 10, 3000, 90_001])
def test_chunks_join_into_the_centred_stft(size, hop, length):
    sound = np.random.default_rng(0).normal(size=length).astype(np.float32)
    padded = np.pad(sound, (size // 2, size))
    frames = np.array([padded[start : start + size] for start in range(0, length + 1, hop)])
    expected = np.abs(np.fft.rfft(frames * np.sin(np.pi * np.arange(size) / size) ** 2))
    assert len(expected) == spectra.frame_count(length, hop)
    for given in (sound, np.split(sound, [1, 70, 80, 2000])):
        np.testing.assert_allclose(spectra.magnitudes(given, size, hop, bins=30), expected[:, :30], atol=1e-4)
