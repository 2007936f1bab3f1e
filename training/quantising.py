"""The trained network for volumes, rewritten in 8-bit integers, in which ONNX Runtime runs it several times as fast.

ONNX Runtime's own quantiser leaves transposed convolutions, and so half of the network, in floating point. Here each
becomes a 1 × 1 × 1 convolution whose channels are then spread over the cell, and channels come last throughout.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import onnx
import onnxruntime
from onnx import TensorProto, helper, numpy_helper

from seiscore.filters.networks import INPUT_STEPS, LOGIT_STEPS

LARGEST_WEIGHT = 63
"""Seven bits: processors without VNNI add pairs of products in 16 bits, which eight would overflow."""
CLIPPED_PERCENT = 0.002
"""Of each layer's values on the calibration examples."""


@dataclass(frozen=True)
class Tensor:
    """Bytes in the graph, which stand for `(byte - zero) * scale`."""

    name: str
    scale: float
    zero: int


def quantised(model: onnx.ModelProto, examples: Sequence[np.ndarray]) -> onnx.ModelProto:
    """`model`, as `networks.export` writes it, with the range of each layer taken from `examples` of its input."""
    weights = {
        one.name.removesuffix(".half"): numpy_helper.to_array(one).astype(float) for one in model.graph.initializer
    }
    layers = [node for node in model.graph.node if node.op_type != "Cast"]
    rectified = {node.input[0]: node.output[0] for node in layers if node.op_type == "Relu"}
    ranges, graph = _ranges(model, [node.output[0] for node in layers], examples), _Graph()
    tensors = {"seismic": Tensor("seismic", 1 / INPUT_STEPS, 128)}
    for node in (node for node in layers[:-1] if node.op_type != "Relu"):
        # Bytes that start at zero do the work of the rectifier.
        name = rectified.get(node.output[0], node.output[0])
        given, limits = tensors[node.input[0]], ranges[name]
        if node is layers[-2]:
            graph.logits(given, weights[node.input[1]], weights[node.input[2]])
        elif node.op_type == "Add":
            tensors[name] = graph.add(given, tensors[node.input[1]], limits)
        elif node.op_type == "ConvTranspose":
            tensors[name] = graph.transposed(given, weights[node.input[1]], weights[node.input[2]], limits)
        else:
            kernel, bias = weights[node.input[1]], weights[node.input[2]]
            if node.input[0] == "seismic":
                kernel = kernel.reshape(-1, 3, 2, 3, 2, 3, 2).transpose(0, 2, 4, 6, 1, 3, 5).reshape(-1, 8, 3, 3, 3)
            tensors[name] = graph.convolution(given, kernel, bias, limits)
    return graph.model(model.ir_version)


def _ranges(model: onnx.ModelProto, names: list[str], examples: Sequence[np.ndarray]) -> dict[str, tuple[float, float]]:
    probed = onnx.ModelProto.FromString(model.SerializeToString())
    probed.graph.output.extend(helper.make_empty_tensor_value_info(name) for name in names[:-1])
    session = onnxruntime.InferenceSession(probed.SerializeToString())
    found = [[one.ravel()[::7] for one in session.run(names, {"seismic": given[None, None]})] for given in examples]
    ends = (
        np.percentile(np.concatenate(one), [CLIPPED_PERCENT, 100 - CLIPPED_PERCENT]) for one in zip(*found, strict=True)
    )
    return {name: (min(low, 0.0), high) for name, (low, high) in zip(names, ends, strict=True)}


class _Graph:
    def __init__(self) -> None:
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[TensorProto] = []

    def convolution(self, given: Tensor, kernel: np.ndarray, bias: np.ndarray, limits: tuple[float, float]) -> Tensor:
        """Of size 1 or 3, or of size 2 with a stride of 2. The inlines that it spans are stacked as channels."""
        size, name = kernel.shape[2], given.name
        stride = 2 if size == 2 else 1
        if size == 3:
            name = self._node("Pad", name, np.array([1, 0, 0, 0, 1, 0, 0, 0]), np.uint8(given.zero))
        if size > 1:
            ends = [(first, (first + 1 - size) or 2**31, 0, stride) for first in range(size)]
            parts = [self._node("Slice", name, *np.array(one)[:, None]) for one in ends]
            name = self._node("Concat", *parts, axis=3)
        kernel = kernel.swapaxes(1, 2).reshape(len(kernel), -1, size, size)
        steps = np.abs(kernel).max(axis=(1, 2, 3)).clip(1e-6) / LARGEST_WEIGHT
        name = self._node(
            "QLinearConv",
            self._node("Transpose", name, perm=(0, 3, 1, 2)),
            *_terms(given)[1:],
            np.rint(kernel / steps[:, None, None, None]).astype(np.int8),
            steps.astype(np.float32),
            np.zeros(len(steps), np.int8),
            *_terms(_spanning("", limits))[1:],
            np.rint(bias / (steps * given.scale)).astype(np.int32),
            pads=[size // 3] * 4,
            strides=[stride] * 2,
        )
        return _spanning(self._node("Transpose", name, perm=(0, 2, 3, 1)), limits)

    def transposed(self, given: Tensor, kernel: np.ndarray, bias: np.ndarray, limits: tuple[float, float]) -> Tensor:
        pointwise = kernel.transpose(2, 3, 4, 1, 0).reshape(-1, len(kernel), 1, 1, 1)
        cells = self.convolution(given, pointwise, np.tile(bias, 8), limits)
        sides = self._node("Shape", cells.name, end=3)
        split = self._node("Reshape", cells.name, self._node("Concat", sides, np.array([2, 2, -1]), axis=0))
        shape = self._node("Concat", self._node("Mul", sides, np.array([2])), np.array([-1]), axis=0)
        return _spanning(self._node("Reshape", self._node("Transpose", split, perm=(0, 3, 1, 4, 2, 5)), shape), limits)

    def logits(self, given: Tensor, kernel: np.ndarray, bias: np.ndarray) -> None:
        """Two cells at a time, as the fast convolution makes channels in sixteens."""
        pairs = Tensor(
            self._node("Reshape", given.name, np.array([0, 0, -1, 2 * len(kernel)])), given.scale, given.zero
        )
        pointwise = np.kron(np.eye(2), kernel.reshape(len(kernel), 8).T)[..., None, None, None]
        limits = -128 / LOGIT_STEPS, 127 / LOGIT_STEPS
        self._node(
            "Reshape", self.convolution(pairs, pointwise, np.tile(bias, 16), limits).name, np.array([0, 0, -1, 8])
        )
        self._nodes[-1].output[0] = "logit"

    def add(self, one: Tensor, other: Tensor, limits: tuple[float, float]) -> Tensor:
        total = self._node("Add", *(self._node("DequantizeLinear", *_terms(part)) for part in (one, other)))
        return _spanning(self._node("QuantizeLinear", *_terms(_spanning(total, limits))), limits)

    def model(self, ir_version: int) -> onnx.ModelProto:
        given, made = (
            [helper.make_tensor_value_info(name, TensorProto.UINT8, ["inline", "crossline", "sample", 8])]
            for name in ("seismic", "logit")
        )
        graph = helper.make_graph(self._nodes, "faults", given, made, self._constants)
        return helper.make_model(graph, ir_version=ir_version, opset_imports=[helper.make_opsetid("", 17)])

    def _node(self, kind: str, *inputs: str | np.ndarray | np.generic, **attributes: object) -> str:
        names = [one if isinstance(one, str) else self._constant(one) for one in inputs]
        self._nodes.append(helper.make_node(kind, names, [f"{kind}{len(self._nodes)}"], **attributes))
        return self._nodes[-1].output[0]

    def _constant(self, values: np.ndarray | np.generic) -> str:
        self._constants.append(numpy_helper.from_array(np.asarray(values), f"constant{len(self._constants)}"))
        return self._constants[-1].name


def _spanning(name: str, limits: tuple[float, float]) -> Tensor:
    scale = (limits[1] - limits[0]) / 255
    return Tensor(name, scale, round(-limits[0] / scale))


def _terms(tensor: Tensor) -> tuple[str, np.float32, np.uint8]:
    return tensor.name, np.float32(tensor.scale), np.uint8(tensor.zero)
