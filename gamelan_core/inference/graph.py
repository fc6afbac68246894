"""An ONNX file as plain values. Field numbers are those of the standard's onnx.proto."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gamelan_core.errors import GamelanError
from gamelan_core.inference.limits import MAX_NODES, MAX_RANK, Tensor, check_size, too_large
from gamelan_core.inference.protobuf import Fields
from gamelan_core.messages import Message

Shape = tuple[int | None, ...]
"""A length is None where the model takes any."""

_TYPES = {1: "f4", 2: "u1", 3: "i1", 4: "u2", 5: "i2", 6: "i4", 7: "i8", 9: "?", 10: "f2", 11: "f8"}
_STANDARD_DOMAINS = ("", "ai.onnx")


@dataclass(frozen=True)
class Node:
    operator: str
    inputs: tuple[str, ...]
    """An optional input that is left out has an empty name."""
    outputs: tuple[str, ...]
    attributes: dict[str, Any]


@dataclass(frozen=True)
class Port:
    dtype: np.dtype[Any]
    shape: Shape | None


@dataclass(frozen=True)
class Graph:
    nodes: tuple[Node, ...]
    weights: dict[str, Tensor]
    inputs: dict[str, Port]
    outputs: dict[str, Port]
    opset: int
    metadata: dict[str, str]


def element_type(code: int) -> np.dtype[Any]:
    if code not in _TYPES:
        raise GamelanError(Message("The model uses tensor type {code}, which is not supported.", code=code))
    return np.dtype(_TYPES[code])


def read_graph(data: bytes) -> Graph:
    """Raises `ValueError` where `data` is not an ONNX model."""
    model = Fields(memoryview(data))
    graph = model.message(7)
    opsets = [entry.integer(2) for entry in model.messages(8) if entry.text(1) in _STANDARD_DOMAINS]
    if not opsets or 12 not in graph:
        raise ValueError("no graph")
    nodes = graph.messages(1)
    if len(nodes) > MAX_NODES:
        raise too_large()
    weights = {tensor.text(8): _tensor(tensor) for tensor in graph.messages(5)}
    return Graph(
        nodes=tuple(map(_node, nodes)),
        weights=weights,
        inputs={port.text(1): _port(port) for port in graph.messages(11) if port.text(1) not in weights},
        outputs={port.text(1): _port(port) for port in graph.messages(12)},
        opset=opsets[0],
        metadata={entry.text(1): entry.text(2) for entry in model.messages(14)},
    )


def _node(node: Fields) -> Node:
    domain, operator = node.text(7), node.text(4)
    return Node(
        operator if domain in _STANDARD_DOMAINS else f"{domain}.{operator}",
        tuple(node.texts(1)),
        tuple(node.texts(2)),
        {attribute.text(1): _attribute(attribute) for attribute in node.messages(5)},
    )


def _attribute(attribute: Fields) -> object:
    match attribute.integer(20):
        case 1:
            return np.frombuffer(attribute.raw(2) or bytes(4), "<f4").item()
        case 2:
            return attribute.integer(3)
        case 3:
            return attribute.text(4)
        case 4:
            return _tensor(attribute.message(5))
        case 6:
            return np.frombuffer(attribute.raw(7), "<f4")
        case 7:
            return tuple(attribute.integers(8))
        case _:
            return None  # subgraphs and the like belong to operators that are refused by name


def _port(port: Fields) -> Port:
    tensor = port.message(2).message(1)
    shape = tuple(axis.integer(1) if axis.integer(1) > 0 else None for axis in tensor.message(2).messages(1))
    return Port(element_type(tensor.integer(1)), shape if 2 in tensor else None)


def _tensor(tensor: Fields) -> Tensor:
    if tensor.integer(14):
        raise GamelanError(Message("The model keeps its weights in another file. Export it as one file."))
    shape, dtype = tensor.integers(1), element_type(tensor.integer(2))
    if len(shape) > MAX_RANK or min(shape, default=0) < 0:
        raise ValueError("impossible shape")
    check_size(shape)
    if field := next((field for field in (9, 4, 10) if field in tensor), None):
        values = np.frombuffer(tensor.raw(field), dtype)
    elif dtype == np.float16:
        values = np.array(tensor.integers(5), np.int64).astype(np.uint16).view(dtype)
    else:
        values = np.array(tensor.integers(7) + tensor.integers(5), np.int64).astype(dtype)
    # BLAS passes over data that is not aligned, and protobuf aligns nothing.
    return np.array(values.reshape(shape))
