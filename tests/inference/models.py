"""Small ONNX models, built with the reference library."""

import numpy as np
import onnx
import onnxruntime
from onnx import helper, numpy_helper


def noise(*shape):
    return np.random.default_rng(shape).normal(size=shape).astype(np.float32)


def build(nodes, feeds, weights=None, outputs=("y0",), opset=20):
    inputs = [
        helper.make_tensor_value_info(name, helper.np_dtype_to_tensor_dtype(value.dtype), value.shape)
        for name, value in feeds.items()
    ]
    graph = helper.make_graph(
        nodes,
        "test",
        inputs,
        [helper.make_empty_tensor_value_info(name) for name in outputs],
        [numpy_helper.from_array(np.asarray(value), name) for name, value in (weights or {}).items()],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", opset)], ir_version=9)
    return onnx.shape_inference.infer_shapes(model)


def single(operator, *inputs, opset=20, outputs=1, **attributes):
    """A model of one node, and its feeds. The first input is fed; the others are weights."""
    names = ["" if value is None else f"x{index}" for index, value in enumerate(inputs)]
    values = {name: np.asarray(value) for name, value in zip(names, inputs, strict=True) if name}
    feeds = {"x0": values.pop("x0")} if values else {}
    results = [f"y{index}" for index in range(outputs)]
    return build(
        [helper.make_node(operator, names, results, **attributes)], feeds, values, results, opset
    ), feeds


def reference(data, feeds):
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 3
    session = onnxruntime.InferenceSession(data, options, providers=["CPUExecutionProvider"])
    return dict(zip((port.name for port in session.get_outputs()), session.run(None, feeds), strict=True))
