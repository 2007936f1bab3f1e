"""The U-Nets, and their export to ONNX."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import numpy_helper
from torch import Tensor, nn


class UNet(nn.Module):
    """One value for each sample of a line or a volume, with `widths` channels at 1/2, 1/4, ... of its resolution.

    Nothing is computed at full resolution, where most of the time would go: the first layer strides over the input,
    and the last spreads each node's channels over the samples of its cell.
    """

    def __init__(self, dimensions: int, widths: Sequence[int], *, outputs: int = 1) -> None:
        super().__init__()
        convolution = nn.Conv3d if dimensions == 3 else nn.Conv2d
        transposed = nn.ConvTranspose3d if dimensions == 3 else nn.ConvTranspose2d
        normalisation = nn.BatchNorm3d if dimensions == 3 else nn.BatchNorm2d

        def layer(given: int, made: int, size: int = 3, stride: int = 1) -> nn.Sequential:
            inner = convolution(given, made, size, stride, (size - stride) // 2, bias=False)
            return nn.Sequential(inner, normalisation(made), nn.ReLU(inplace=True))

        self.dimensions, first = dimensions, widths[0]
        extra = [layer(first, first)] if dimensions == 2 else []
        self.down = nn.ModuleList([nn.Sequential(layer(1, first, 6, 2), *extra)])
        self.rise, self.up = nn.ModuleList(), nn.ModuleList()
        for level, (fine, coarse) in enumerate(pairwise(widths)):
            self.down.append(nn.Sequential(layer(fine, coarse, 2, 2), layer(coarse, coarse), layer(coarse, coarse)))
            self.rise.append(transposed(coarse, fine, 2, 2))
            self.up.append(layer(fine, fine // 2 if level == 0 and dimensions == 3 else fine))
        self.last = transposed(first // 2 if dimensions == 3 else first, outputs, 2, 2)
        nn.init.constant_(self.last.bias, -3.0)

    def forward(self, values: Tensor) -> Tensor:
        skipped = []
        for down in self.down:
            values = down(values)
            skipped.append(values)
        for rise, up, skip in zip(self.rise[::-1], self.up[::-1], skipped[-2::-1], strict=True):
            values = up(rise(values) + skip)
        return self.last(values)


def export(network: UNet, path: Path) -> None:
    """Write `network`, ending in a sigmoid, for inputs of any size. Weights are stored in half precision."""
    example = torch.zeros(1, 1, *[32] * network.dimensions)
    axes = {axis: f"axis{axis}" for axis in range(2, example.ndim)}
    torch.onnx.export(
        nn.Sequential(network, nn.Sigmoid()).eval(),
        (example,),
        path,
        input_names=["seismic"],
        output_names=["probability"],
        dynamic_axes={"seismic": axes, "probability": axes},
        opset_version=17,
        dynamo=False,
    )
    model = onnx.load(path)
    for weights in model.graph.initializer:
        name = weights.name
        weights.CopyFrom(numpy_helper.from_array(numpy_helper.to_array(weights).astype(np.float16), f"{name}.half"))
        model.graph.node.insert(0, onnx.helper.make_node("Cast", [weights.name], [name], to=onnx.TensorProto.FLOAT))
    onnx.save(model, path)
