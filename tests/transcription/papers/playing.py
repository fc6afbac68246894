"""Plain synthetic playing, in a tuning that is none of the presets."""

import numpy as np

from gamelan_core.audio import Recording

RATE = 11025
SARON = {"1": 545.0, "2": 622.0, "3": 716.0, "5": 828.0, "6": 948.0}


def play(pitches, gap=0.5, ring=0.0, levels=None):
    """Bars with one overtone, the first at 0.5 s, each damped `ring` seconds after the next is struck."""
    times = np.arange(round((1.5 + gap * len(pitches)) * RATE)) / RATE
    sound = np.random.default_rng(0).normal(0, 0.002, len(times))
    for index, hz in enumerate(pitches):
        age = np.maximum(0, times - 0.5 - gap * index)
        bar = np.sin(2 * np.pi * hz * age) + 0.3 * np.sin(2 * np.pi * 2.73 * hz * age) * np.exp(-8 * age)
        level = levels[index] if levels else 1
        sound += 0.3 * level * bar * np.exp(-2.5 * age - np.maximum(0, age - gap - ring) / 0.03)
    return sound


def recorded(sound):
    return Recording.from_samples(sound, RATE)
