"""Writes small ONNX models, for the benchmarks and the tests. ONNX is Protocol Buffers, of which this needs very little."""

from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]
Shape = Sequence[int | str]
ELEMENT_TYPES = {"float32": 1, "uint8": 2, "uint16": 4, "int64": 7, "float16": 10}
MEAN, DEVIATION = np.array([0.485, 0.456, 0.406], np.float32), np.array([0.229, 0.224, 0.225], np.float32)
PICTURE: Shape = ("batch", 3, "height", "width")


def varint(value: int) -> bytes:
    value %= 1 << 64
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def field(number: int, value: int | str | bytes) -> bytes:
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    data = value.encode() if isinstance(value, str) else value
    return varint(number << 3 | 2) + varint(len(data)) + data


def attribute(name: str, value: int | str | list[int]) -> bytes:
    if isinstance(value, list):
        return field(1, name) + b"".join(field(8, item) for item in value) + field(20, 7)
    return field(1, name) + (field(3, value) + field(20, 2) if isinstance(value, int) else field(4, value) + field(20, 3))


def node(kind: str, inputs: Sequence[str], output: str, **attributes: int | str | list[int]) -> bytes:
    return (b"".join(field(1, name) for name in inputs) + field(2, output) + field(4, kind)
            + b"".join(field(5, attribute(*item)) for item in attributes.items()))


def constant(name: str, array: Array) -> bytes:
    return b"".join(field(1, length) for length in array.shape) + field(2, ELEMENT_TYPES[array.dtype.name]) + field(8, name) + field(9, array.tobytes())


def port(name: str, shape: Shape, element: str) -> bytes:
    lengths = b"".join(field(1, field(1 if isinstance(length, int) else 2, length)) for length in shape)
    return field(1, name) + field(2, field(1, field(1, ELEMENT_TYPES[element]) + (field(2, lengths) if shape else b"")))


def write_model(path: Path, nodes: Sequence[bytes], constants: Mapping[str, Array] = {}, shape: Shape = PICTURE, element: str = "float32") -> Path:
    """The nodes lead from `picture` to `depth`."""
    graph = (b"".join(field(1, item) for item in nodes) + field(2, "test") + b"".join(field(5, constant(*item)) for item in constants.items())
             + field(11, port("picture", shape, element)) + field(12, port("depth", (), element)))
    path.write_bytes(field(1, 7) + field(8, field(2, 13)) + field(7, graph))
    return path


def write_replay(path: Path, thumbnails: Array, maps: Array) -> Path:
    """A model that recognises a frame among `thumbnails`, which are [frame, 36, 64, RGB] of bytes, and gives its map."""
    known = ((thumbnails / np.float32(255) - MEAN) / DEVIATION).astype(np.float32).transpose(0, 3, 1, 2)
    return write_model(path, [
        node("Resize", ["picture", "", "", "size"], "even", mode="linear"),
        node("AveragePool", ["even"], "thumbnail", kernel_shape=[6, 6], strides=[6, 6]),
        node("Sub", ["known", "thumbnail"], "difference"),
        node("ReduceSumSquare", ["difference"], "distance", axes=[1, 2, 3], keepdims=0),
        node("ArgMin", ["distance"], "frame"),
        node("Gather", ["maps", "frame"], "map"),
        node("Cast", ["map"], "depth", to=ELEMENT_TYPES["float32"]),
    ], {"size": np.array([1, 3, 216, 384]), "known": known, "maps": maps})
