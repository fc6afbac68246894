"""Loads a model and runs its nodes in order."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from gamelan_core.errors import GamelanError
from gamelan_core.inference.graph import Graph, Node, Shape, read_graph
from gamelan_core.inference.limits import MAX_FILE_BYTES, MAX_LIVE_BYTES, Tensor, check_size, too_large
from gamelan_core.inference.operators import bind, check_supported
from gamelan_core.messages import Message

# What NumPy raises when a file's shapes, types or attributes make no sense together.
_MISFITS = (ValueError, TypeError, LookupError, ArithmeticError, AttributeError)


class Model:
    """A network, ready to run. `inputs` and `outputs` give shapes by name, with None for a free length."""

    def __init__(self, graph: Graph) -> None:
        check_supported(graph.nodes, graph.opset)
        known = {"", *graph.inputs, *graph.weights}
        for node in graph.nodes:
            if not known.issuperset(node.inputs) or not known.isdisjoint(filter(None, node.outputs)):
                raise ValueError("a value is used before it is made, or made twice")
            known.update(node.outputs)
        if not (known - {""}).issuperset(graph.outputs):
            raise ValueError("an output is never made")
        self.inputs: dict[str, Shape] = {name: port.shape or () for name, port in graph.inputs.items()}
        self.outputs: dict[str, Shape] = {name: port.shape or () for name, port in graph.outputs.items()}
        self.metadata = graph.metadata
        self._graph = graph
        self._operators = [bind(node, graph.opset) for node in graph.nodes]
        self._last_use = {
            name: index for index, node in enumerate(graph.nodes) for name in (*node.outputs, *node.inputs)
        }

    def __reduce__(self) -> tuple[type["Model"], tuple[Graph]]:
        return Model, (self._graph,)

    def run(self, inputs: Mapping[str, ArrayLike]) -> dict[str, Tensor]:
        """The outputs by name. Inputs are converted to the types that the model declares."""
        given = self._graph.weights | {name: self._checked(name, inputs) for name in self.inputs}
        made: dict[str, Tensor] = {}
        for index, (node, operator) in enumerate(zip(self._graph.nodes, self._operators, strict=True)):
            arguments = [made.get(name, given.get(name)) if name else None for name in node.inputs]
            try:
                with np.errstate(all="ignore"):
                    results = operator(*arguments)
                made |= _named(node, results)
            except _MISFITS as error:
                raise GamelanError(
                    Message(
                        "The model fails at its {operator} operator ({reason}).",
                        operator=node.operator,
                        reason=str(error)[:200],
                    )
                ) from None
            for name in (*node.inputs, *node.outputs):
                if self._last_use[name] == index and name not in self.outputs:
                    made.pop(name, None)
            if sum(tensor.nbytes for tensor in made.values()) > MAX_LIVE_BYTES:
                raise too_large()
        return {name: made[name] if name in made else given[name] for name in self.outputs}

    def _checked(self, name: str, inputs: Mapping[str, ArrayLike]) -> Tensor:
        port = self._graph.inputs[name]
        if name in inputs:
            tensor = np.asarray(inputs[name], port.dtype)
            wanted = tensor.shape if port.shape is None else port.shape
            lengths = zip(wanted, tensor.shape, strict=False)
            if len(wanted) == tensor.ndim and all(length in (None, actual) for length, actual in lengths):
                return tensor
        shape = " × ".join(str(length or "n") for length in self.inputs[name][:8])
        raise GamelanError(
            Message("The model needs an input “{name}” of shape {shape}.", name=name[:60], shape=shape)
        )


def _named(node: Node, results: object) -> dict[str, Tensor]:
    tensors = results if node.operator == "Split" and isinstance(results, tuple) else (results,)
    named = {name: np.asarray(tensors[index]) for index, name in enumerate(node.outputs) if name}
    for tensor in named.values():
        check_size(tensor.shape)  # an empty tensor can have any lengths, and a sum over it would fill them
        if tensor.dtype.kind not in "fiub":
            raise TypeError("the result is not numbers")
    return named


def load_model(source: str | os.PathLike[str] | bytes) -> Model:
    """The model in an `.onnx` file, given as a path or as its bytes."""
    try:
        size = len(source) if isinstance(source, bytes) else Path(source).stat().st_size
        if size > MAX_FILE_BYTES:
            raise GamelanError(
                Message("The model file is larger than the limit of {limit} MB.", limit=MAX_FILE_BYTES >> 20)
            )
        if not isinstance(source, bytes):
            with Path(source).open("rb") as file:
                source = file.read(size)
        return Model(read_graph(source))
    except OSError as error:
        raise GamelanError(
            Message("The model file cannot be read: {reason}.", reason=error.strerror)
        ) from None
    except ValueError:
        raise GamelanError(Message("This is not an ONNX model, or it is damaged.")) from None
