import json
import shutil
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
import playwright
import pytest

from gamelan_core.inference import products, simd
from tests.inference.models import noise

NODE = shutil.which("node") or str(Path(playwright.__file__).parent / "driver" / "node")
SCRIPT = """
const {code, bytes, name, call} = JSON.parse(require("fs").readFileSync(0));
const memory = new WebAssembly.Memory({initial: 1 + (bytes.length >> 16)});
const heap = new Uint8Array(memory.buffer, 0, bytes.length);
heap.set(bytes);
const compiled = new WebAssembly.Module(new Uint8Array(code));
new WebAssembly.Instance(compiled, {env: {memory}}).exports[name](...call);
process.stdout.write(heap);
"""


@pytest.fixture
def calls(monkeypatch):
    """Runs the kernels in Node on copies of their arrays, as Pyodide runs them on its own memory."""
    made = []

    def run(name, *arguments):
        arrays = [argument for argument in arguments if isinstance(argument, np.ndarray)]
        assert all(array.flags.c_contiguous for array in arrays)
        *addresses, end = np.cumsum([0, *(array.nbytes for array in arrays)]).tolist()
        memory = b"".join(array.tobytes() for array in arrays) + b"guard" * 99
        call = [*addresses, *arguments[len(arrays) :]]
        job = json.dumps({"code": list(simd.assemble()), "bytes": list(memory), "name": name, "call": call})
        after = subprocess.run(
            [NODE, "-e", SCRIPT], input=job.encode(), capture_output=True, check=True
        ).stdout
        start = addresses[-1]
        assert (after[:start], after[end:]) == (memory[:start], memory[end:])
        arrays[-1].flat = np.frombuffer(after[start:end], "<f4")
        made.append(name)

    monkeypatch.setattr(products, "HAS_BLAS", False)
    monkeypatch.setattr(products, "_address", lambda array: array)
    monkeypatch.setattr(
        simd, "kernels", lambda: simd.Kernels(*(partial(run, n) for n in simd.Kernels._fields))
    )
    return made


@pytest.mark.parametrize(("rows", "depth", "columns"), [(4, 1, 8), (1, 5, 13), (7, 48, 70)])
def test_the_product_is_numpys_and_writes_nowhere_else(rows, depth, columns, calls):
    left, right = noise(rows, depth), noise(columns, depth).T
    np.testing.assert_allclose(products.multiply(left, right), left @ right, atol=1e-4)
    assert calls == ["multiply"]


def test_rows_may_overlap(calls):
    left, flat = noise(5, 3), noise(20)
    product = products.multiply_runs(left, flat, np.array([9, 0, 2]), 11)
    np.testing.assert_allclose(product, left @ [flat[9:], flat[:11], flat[2:13]], atol=1e-4)
    assert calls == ["multiply"]


def test_the_maximum_is_numpys(calls):
    a, b = noise(3, 7), noise(7, 3).T
    np.testing.assert_array_equal(products.maximum(a, b), np.maximum(a, b))
    np.testing.assert_array_equal(products.maximum(b), np.maximum(b, 0))
    assert calls == ["maximum"] * 2


def test_operands_that_a_kernel_cannot_take_do_not_reach_it(calls):
    products.multiply(noise(4, 3), noise(3, 7))
    products.multiply(noise(4, 3), noise(3, 9).astype(np.float64))
    products.multiply(noise(4, 0), noise(0, 9))
    products.maximum(noise(3))
    products.maximum(noise(8), noise(1))
    with pytest.raises(IndexError):
        products.multiply_runs(noise(4, 2), noise(20), np.array([0, 12]), 9)
    assert calls == []
