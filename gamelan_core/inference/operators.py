"""The ONNX operators that can be run, by name."""

import inspect
from functools import partial

import numpy as np

from gamelan_core.errors import GamelanError
from gamelan_core.inference import arithmetic, shaping, sliding
from gamelan_core.inference.arithmetic import Operator, binary, global_pool, reduction, unary, variadic
from gamelan_core.inference.graph import Node
from gamelan_core.messages import Message
from gamelan_core.simd import maximum

OLDEST_OPSET = 11

OPERATORS: dict[str, Operator] = {
    "Abs": unary(np.abs),
    "Add": binary(np.add),
    "And": binary(np.logical_and),
    "ArgMax": arithmetic.arg_max,
    "AveragePool": sliding.average_pool,
    "BatchNormalization": arithmetic.batch_normalization,
    "Cast": shaping.cast,
    "Ceil": unary(np.ceil),
    "Clip": arithmetic.clip,
    "Concat": shaping.concat,
    "Constant": shaping.constant,
    "ConstantOfShape": shaping.constant_of_shape,
    "Conv": sliding.conv,
    "Div": binary(arithmetic.divide),
    "Dropout": shaping.dropout,
    "Elu": arithmetic.elu,
    "Equal": binary(np.equal),
    "Erf": arithmetic.erf,
    "Exp": unary(np.exp),
    "Expand": shaping.expand,
    "Flatten": shaping.flatten,
    "Floor": unary(np.floor),
    "Gather": shaping.gather,
    "Gelu": arithmetic.gelu,
    "Gemm": arithmetic.gemm,
    "GlobalAveragePool": global_pool(np.mean),
    "GlobalMaxPool": global_pool(np.max),
    "Greater": binary(np.greater),
    "HardSigmoid": arithmetic.hard_sigmoid,
    "HardSwish": lambda x: x * arithmetic.hard_sigmoid(x, alpha=1 / 6),
    "Identity": lambda x: x,
    "InstanceNormalization": arithmetic.instance_normalization,
    "LayerNormalization": arithmetic.layer_normalization,
    "LeakyRelu": arithmetic.leaky_relu,
    "Less": binary(np.less),
    "Log": unary(np.log),
    "LogSoftmax": arithmetic.log_softmax,
    "MatMul": arithmetic.mat_mul,
    "Max": variadic(np.maximum),
    "MaxPool": sliding.max_pool,
    "Min": variadic(np.minimum),
    "Mod": arithmetic.modulo,
    "Mul": binary(np.multiply),
    "Neg": unary(np.negative),
    "Not": unary(np.logical_not),
    "Or": binary(np.logical_or),
    "PRelu": binary(lambda x, slope: np.where(x < 0, x * slope, x)),
    "Pad": shaping.pad,
    "Pow": binary(lambda base, exponent: np.power(base, exponent).astype(base.dtype)),
    "Range": shaping.range_of,
    "Reciprocal": unary(np.reciprocal),
    "ReduceMax": reduction(np.max),
    "ReduceMean": reduction(np.mean),
    "ReduceMin": reduction(np.min),
    "ReduceProd": reduction(np.prod),
    "ReduceSum": reduction(np.sum),
    "Relu": unary(maximum),
    "Reshape": shaping.reshape,
    "Shape": shaping.shape_of,
    "Sigmoid": arithmetic.sigmoid,
    "Slice": shaping.slice_of,
    "Softmax": arithmetic.softmax,
    "Softplus": lambda x: np.logaddexp(x, 0),
    "Split": shaping.split,
    "Sqrt": unary(np.sqrt),
    "Squeeze": shaping.squeeze,
    "Sub": binary(np.subtract),
    "Sum": variadic(np.add),
    "Tanh": unary(np.tanh),
    "Tile": shaping.tile,
    "Transpose": shaping.transpose,
    "Unsqueeze": shaping.unsqueeze,
    "Where": arithmetic.where,
}


def check_supported(nodes: tuple[Node, ...], opset: int) -> None:
    if unknown := sorted({node.operator for node in nodes} - OPERATORS.keys()):
        names = ", ".join(name[:60] for name in unknown[:10])
        raise GamelanError(Message("The model uses operators that are not supported: {names}.", names=names))
    if opset < OLDEST_OPSET:
        raise GamelanError(
            Message(
                "The model uses ONNX operator set {opset}. Export it with set {oldest} or newer.",
                opset=opset,
                oldest=OLDEST_OPSET,
            )
        )


def bind(node: Node, opset: int) -> Operator:
    """The node's operator with its attributes filled in. One that it would not obey is an error."""
    operator, attributes = OPERATORS[node.operator], node.attributes
    if node.operator in ("Softmax", "LogSoftmax") and opset < 13:
        operator = arithmetic.over_trailing_axes(operator)
    if node.operator == "Split":
        attributes = {**attributes, "num_outputs": len(node.outputs)}
    try:
        inspect.signature(operator).bind(*node.inputs, **attributes)
        if node.operator != "Split" and any(node.outputs[1:]):
            raise TypeError("more than one output")
    except TypeError as error:
        raise GamelanError(
            Message(
                "The model uses a form of {operator} that is not supported ({reason}).",
                operator=node.operator,
                reason=str(error)[:200],
            )
        ) from None
    return partial(operator, **attributes)
