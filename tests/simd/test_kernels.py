import json
import shutil
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
import playwright
import pytest

from gamelan_core.audio import spectra
from gamelan_core.audio.blocks import framed
from gamelan_core.inference import products
from gamelan_core.simd import linking, maximum, windowed_magnitudes
from gamelan_core.simd.assembler import module
from tests.inference.models import noise

NODE = shutil.which("node") or str(Path(playwright.__file__).parent / "driver" / "node")
SCRIPT = """
const {code, bytes, call} = JSON.parse(require("fs").readFileSync(0));
const memory = new WebAssembly.Memory({initial: 1 + (bytes.length >> 16)});
const heap = new Uint8Array(memory.buffer, 0, bytes.length);
heap.set(bytes);
const compiled = new WebAssembly.Module(new Uint8Array(code));
new WebAssembly.Instance(compiled, {env: {memory}}).exports.run(...call);
process.stdout.write(heap);
"""
GUARD = b"guard me" * 64


@pytest.fixture
def calls(monkeypatch):
    """Runs the kernels in Node on copies of their arrays, as Pyodide runs them on its own memory."""
    made = []

    def run(write, *arguments):
        name = write.__name__.removeprefix("_write_")
        arrays = [argument for argument in arguments if isinstance(argument, np.ndarray)]
        assert all(array.flags.c_contiguous for array in arrays)
        addresses = np.cumsum([0, *(array.nbytes + len(GUARD) for array in arrays[:-1])]).tolist()
        memory = b"".join(array.tobytes() + GUARD for array in arrays)
        call = [*addresses, *arguments[len(arrays) :]]
        job = json.dumps({"code": list(module(write())), "bytes": list(memory), "call": call})
        after = subprocess.run(
            [NODE, "-e", SCRIPT], input=job.encode(), capture_output=True, check=True
        ).stdout
        written = 2 if name == "magnitudes" else 1
        for array, address in zip(arrays[-written:], addresses[-written:], strict=True):
            array.flat = np.frombuffer(after, "<f4", array.size, address)
        assert after == b"".join(array.tobytes() + GUARD for array in arrays)
        made.append(name)

    monkeypatch.setattr(products, "HAS_BLAS", False)
    monkeypatch.setattr(linking, "linked", lambda write: partial(run, write))
    return made


@pytest.mark.parametrize(("rows", "depth", "columns"), [(4, 1, 8), (1, 5, 13), (7, 48, 70)])
def test_the_product_is_numpys_and_writes_nowhere_else(rows, depth, columns, calls):
    left, right = noise(rows, depth), noise(columns, depth).T
    np.testing.assert_allclose(products.multiply(left, right), left @ right, atol=1e-4)
    assert calls == ["product"]


def test_rows_may_overlap(calls):
    left, flat = noise(5, 3), noise(20)
    product = products.multiply_runs(left, flat, np.array([9, 0, 2]), 11)
    np.testing.assert_allclose(product, left @ [flat[9:], flat[:11], flat[2:13]], atol=1e-4)
    assert calls == ["product"]


def test_the_maximum_is_numpys(calls):
    a, b = noise(3, 7), noise(7, 3).T
    np.testing.assert_array_equal(maximum(a, b), np.maximum(a, b))
    np.testing.assert_array_equal(maximum(b), np.maximum(b, 0))
    assert calls == ["maximum"] * 2


@pytest.mark.parametrize(
    ("size", "hop", "frames", "bins"), [(4, 1, 4, 3), (64, 100, 7, 1), (512, 63, 9, 40), (8192, 441, 5, 4097)]
)
def test_magnitudes_are_numpys(size, hop, frames, bins, calls):
    sound, window = noise(size + frames * hop - 1), 1 + spectra.hann(size)
    expected = abs(np.fft.rfft(framed(sound, size, hop) * window.astype(np.float64)))[:, :bins]
    assert len(expected) == frames
    np.testing.assert_allclose(windowed_magnitudes(sound, window, hop, bins), expected, atol=2e-4)


def test_spectra_are_the_same_with_the_kernel_and_without(calls, monkeypatch):
    blocks = np.split(noise(3000), [70, 2000])
    with_kernel = spectra.magnitudes(blocks, 256, 100)
    assert calls
    monkeypatch.undo()
    np.testing.assert_allclose(with_kernel, spectra.magnitudes(blocks, 256, 100), atol=1e-4)


def test_operands_that_a_kernel_cannot_take_do_not_reach_it(calls):
    products.multiply(noise(4, 3), noise(3, 7))
    products.multiply(noise(4, 3), noise(3, 9).astype(np.float64))
    products.multiply(noise(4, 0), noise(0, 9))
    maximum(noise(3))
    maximum(noise(8), noise(1))
    for length, size, bins in ((999, 48, 9), (999, 2, 1), (999, 64, 34), (999, 64, 0), (93, 64, 9)):
        assert windowed_magnitudes(noise(length), noise(size), 10, bins) is None
    with pytest.raises(IndexError):
        products.multiply_runs(noise(4, 2), noise(20), np.array([0, 12]), 9)
    assert calls == []
