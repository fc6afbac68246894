import pickle
from pathlib import Path

import numpy as np
import onnx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from onnx import TensorProto, helper

from gamelan_core.errors import GamelanError
from gamelan_core.inference import limits, load_model, products
from tests.audio.fuzzing import survived
from tests.inference.models import build, noise, reference, single

SHIPPED = Path(__file__).parents[2] / "models" / "demung.onnx"
FEEDS = {"x": noise(1, 2, 8, 8)}
NETWORK = build(
    [
        helper.make_node("Pad", ["x", "pads"], ["padded"]),
        helper.make_node("Conv", ["padded", "kernel"], ["heard"], pads=[1, 1, 1, 1], dilations=[1, 1]),
        helper.make_node("Relu", ["heard"], ["y1"]),
        helper.make_node("Add", ["y1", "heard"], ["sum"]),
        helper.make_node("MaxPool", ["sum"], ["pooled"], kernel_shape=[8, 5], strides=[2, 5]),
        helper.make_node("Reshape", ["pooled", "shape"], ["flat"]),
        helper.make_node("Gemm", ["flat", "dense"], ["y0"], transB=1, alpha=0.5),
    ],
    FEEDS,
    {"pads": [0, 0, 0, 1] * 2, "kernel": noise(2, 2, 1, 3), "shape": [1, -1], "dense": noise(2, 8)},
    outputs=("y0", "y1"),
).SerializeToString()


def assert_same(actual, expected):
    assert actual.keys() == expected.keys()
    for name, value in expected.items():
        np.testing.assert_allclose(actual[name], value, atol=1e-4, strict=True)


def run(model, feeds):
    return load_model(model.SerializeToString()).run(feeds)


def test_a_network_runs_from_a_file_repeatedly_and_pickles(tmp_path):
    (tmp_path / "network.onnx").write_bytes(NETWORK)
    model = load_model(tmp_path / "network.onnx")
    assert model.inputs == {"x": (1, 2, 8, 8)}
    for runner in (model, model, pickle.loads(pickle.dumps(model))):
        assert_same(runner.run(FEEDS), reference(NETWORK, FEEDS))


@pytest.mark.parametrize("has_blas", [True, False])
def test_the_shipped_model_is_valid_small_and_agrees_with_onnxruntime(has_blas, monkeypatch):
    monkeypatch.setattr(products, "HAS_BLAS", has_blas)
    onnx.checker.check_model(SHIPPED, full_check=True)
    assert SHIPPED.stat().st_size < 1_000_000
    model = load_model(SHIPPED)
    assert "Casa da Música" in model.metadata["credit"]
    feeds = {name: np.abs(noise(*(n or 120 for n in shape))) / 3 for name, shape in model.inputs.items()}
    assert_same(model.run(feeds), reference(SHIPPED.read_bytes(), feeds))


@pytest.mark.parametrize("kind", ["FLOAT", "DOUBLE", "FLOAT16", "INT64", "INT32", "INT8", "BOOL"])
def test_weights_stored_as_lists_of_numbers(kind):
    tensor = helper.make_tensor("t", getattr(TensorProto, kind), [3], [1, 0, 1 if kind == "BOOL" else -2])
    model, feeds = single("Constant", value=tensor)
    np.testing.assert_array_equal(run(model, feeds)["y0"], onnx.numpy_helper.to_array(tensor), strict=True)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (single("Hardmax", noise(3)), "not supported: Hardmax"),
        (single("Relu", noise(3), opset=9), "operator set 9"),
        (single("Relu", noise(3), slope=2), "form of Relu.*slope"),
        (single("MaxPool", noise(1, 1, 4), kernel_shape=[2], outputs=2), "form of MaxPool"),
        (single("Reshape", noise(3), [2]), "fails at its Reshape"),
        (single("ConstantOfShape", [2**20, 2**20]), "more memory"),
        (single("Expand", noise(1), [2**30]), "more memory"),
        (single("Tile", noise(4), [2**30]), "more memory"),
        (single("Range", 0, 2**40, 1), "more memory"),
        (single("Pad", noise(4), [0, 2**30]), "more memory"),
        (single("Add", noise(10_000, 1), noise(10_000)), "more memory"),
        (single("MatMul", noise(10_000, 1), noise(1, 10_000)), "more memory"),
        (single("Gather", noise(1, 10_000), [0] * 10_000), "more memory"),
        (single("Conv", noise(1, 1, 4), noise(1, 1, 1), pads=[0, 2**30]), "more memory"),
        (single("MaxPool", noise(1, 1, 4), kernel_shape=[2], pads=[10**9] * 2), "more memory"),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0].graph.node[0].op_type,
)
def test_what_cannot_be_run_is_named(case, words):
    with pytest.raises(GamelanError, match=words):
        run(*case)


@pytest.mark.parametrize("feeds", [{}, {"x": noise(1, 3, 8, 8)}, {"x": noise(2, 8, 8)}])
def test_a_wrong_input_is_told_the_right_shape(feeds):
    with pytest.raises(GamelanError, match="“x” of shape 1 × 2 × 8 × 8"):
        load_model(NETWORK).run(feeds)


@pytest.mark.parametrize("data", [b"", b"not a model", NETWORK[:200]], ids=["empty", "text", "cut off"])
def test_other_files_are_not_models(data):
    with pytest.raises(GamelanError, match="not an ONNX model"):
        load_model(data)


def test_missing_files_and_floods_of_fields(tmp_path):
    with pytest.raises(GamelanError, match="cannot be read"):
        load_model(tmp_path / "missing.onnx")
    with pytest.raises(GamelanError, match="more memory or time"):
        load_model(b"\x08\x01" * (limits.MAX_FIELDS + 2))


@settings(max_examples=300)
@given(st.lists(st.tuples(st.sampled_from(range(len(NETWORK))), st.integers(0, 255)), min_size=1, max_size=3))
@pytest.mark.filterwarnings("error")
def test_a_damaged_model_runs_or_raises_the_projects_error_in_little_memory(patches):
    data = bytearray(NETWORK)
    for position, byte in patches:
        data[position] = byte
    with survived(most_bytes=5e6), pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "MAX_ELEMENTS", 100_000)  # so that any size left unchecked stands out
        assert all(isinstance(out, np.ndarray) for out in load_model(bytes(data)).run(FEEDS).values())
