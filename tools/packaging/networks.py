"""Rewrites a network so that it gives the same numbers in less time."""

from typing import Any

import flatbuffers
import numpy as np
from ai_edge_litert import schema_py_generated as schema

_LEAST_WIDTH = 16  # narrower layers gain nothing


def quickened(name: str, network: bytes) -> bytes:
    """One of the bundle's networks, by its name."""
    model = schema.ModelT.InitFromPackedBuf(network, 0)
    (_keep_one_token if name == "face_blendshapes" else _tile_slopes)(model)
    builder = flatbuffers.Builder(len(network))
    builder.Finish(model.Pack(builder), b"TFL3")
    return bytes(builder.Output())


def _operators(model: Any, kind: int) -> list[Any]:
    kinds = [max(code.builtinCode, code.deprecatedBuiltinCode) for code in model.operatorCodes]
    return [operator for operator in model.subgraphs[0].operators if kinds[operator.opcodeIndex] == kind]


def _stored(model: Any, weights: int) -> Any:
    """The tensor that holds some weights as float16, which an operator widens."""
    graph = model.subgraphs[0]
    return graph.tensors[next(each for each in graph.operators if each.outputs[0] == weights).inputs[0]]


def _tile_slopes(model: Any) -> None:
    """Repeat each PReLU's slopes, one for each channel, along a whole row of pixels.

    XNNPACK calls its kernel once for each repeat of the slopes, and for 8 channels the call costs the most.
    """
    tensors = model.subgraphs[0].tensors
    for operator in _operators(model, schema.BuiltinOperator.PRELU):
        values, slopes = operator.inputs
        *_, width, channels = tensors[values].shape
        if width >= _LEAST_WIDTH:
            stored = _stored(model, slopes)
            stored.shape = tensors[slopes].shape = [1, width, channels]
            model.buffers[stored.buffer].data = np.tile(model.buffers[stored.buffer].data, width)


def _keep_one_token(model: Any) -> None:
    """Drop the work on tokens that are never read, which is a sixth of the blendshape network's.

    It is an MLP-Mixer, which ends by slicing out the first of its tokens. After the last layer that mixes
    tokens, the others cannot affect that one. So the slices move up to there.
    """
    graph = model.subgraphs[0]
    order, tensors = graph.operators, graph.tensors
    _, *slices, _ = _operators(model, schema.BuiltinOperator.STRIDED_SLICE)
    tokens = tensors[slices[0].inputs[0]].shape[2]
    convolutions = _operators(model, schema.BuiltinOperator.CONV_2D)
    mixing = [each for each in convolutions if tensors[each.inputs[1]].shape[0] == tokens][-1]
    for weights in mixing.inputs[1:]:
        stored = _stored(model, weights)
        stored.shape = tensors[weights].shape = [1, *stored.shape[1:]]
        buffer = model.buffers[stored.buffer]
        buffer.data = buffer.data[: len(buffer.data) // tokens]
    start, end = order.index(mixing), order.index(slices[0])
    for operator in order[start:end]:
        result = tensors[operator.outputs[0]]
        if tokens in result.shape:
            result.shape, result.shapeSignature = (
                [1 if size == tokens else size for size in result.shape],
                None,
            )
    residual = next(
        each for each in _operators(model, schema.BuiltinOperator.ADD) if order.index(each) > start
    )
    reader = next(each for each in convolutions if order.index(each) > end)
    reader.inputs = [slices[0].inputs[0], *reader.inputs[1:]]
    slices[0].inputs = [residual.inputs[1], *slices[0].inputs[1:]]
    residual.inputs = [residual.inputs[0], slices[-1].outputs[0]]
    graph.operators = [*order[:start], *slices, *(each for each in order[start:] if each not in slices)]
