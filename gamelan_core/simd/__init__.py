"""The few loops that Pyodide's NumPy runs slowly, as WebAssembly SIMD.

A result of None means that the kernel cannot do the work, as outside the browser; the caller then uses NumPy.
"""

from gamelan_core.simd.fourier import windowed_magnitudes
from gamelan_core.simd.matrices import maximum, multiply_runs

__all__ = ["maximum", "multiply_runs", "windowed_magnitudes"]
