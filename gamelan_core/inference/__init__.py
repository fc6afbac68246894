"""Reads an ONNX file and runs it on NumPy."""

from gamelan_core.inference.model import Model, load_model

__all__ = ["Model", "load_model"]
