"""Makes an ONNX file small, and writes into it what was measured."""

import json
from typing import Any

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from epivane.screening.network import FACTS_KEY, NETWORK_FORMAT

_LEAST_PACKED = 1000


def with_small_weights(file: bytes) -> bytes:
    """Keeps each filter as bytes and a scale. The runtime unpacks them once, as it starts."""
    model = onnx.load_from_string(file)
    graph = model.graph
    for tensor in list(graph.initializer):
        weights, name = numpy_helper.to_array(tensor), tensor.name
        if weights.ndim != 4 or weights.size < _LEAST_PACKED:
            continue
        scale = np.abs(weights).max(axis=(1, 2, 3), keepdims=True).clip(1e-12) / 127
        packed = (weights / scale).round().astype(np.int8)
        tensor.CopyFrom(numpy_helper.from_array(packed, f"{name}.bytes"))
        graph.initializer.append(numpy_helper.from_array(scale, f"{name}.scale"))
        graph.node.insert(0, helper.make_node("Mul", [f"{name}.whole", f"{name}.scale"], [name]))
        graph.node.insert(
            0, helper.make_node("Cast", [f"{name}.bytes"], [f"{name}.whole"], to=TensorProto.FLOAT)
        )
    return with_facts(model.SerializeToString())


def with_facts(file: bytes, **facts: Any) -> bytes:
    model = onnx.load_from_string(file)
    helper.set_model_props(model, {FACTS_KEY: json.dumps({"format": NETWORK_FORMAT, **facts})})
    return bytes(model.SerializeToString())
