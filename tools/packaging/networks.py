"""Rewrites a network so that it gives the same numbers in less time."""

import flatbuffers
import numpy as np
from ai_edge_litert import schema_py_generated as schema

_LEAST_WIDTH = 16  # narrower layers gain nothing


def with_tiled_slopes(network: bytes) -> bytes:
    """Each PReLU's slopes, one for each channel, repeated along a whole row of pixels.

    XNNPACK calls its kernel once for each repeat of the slopes, and for 8 channels the call costs the most.
    """
    model = schema.ModelT.InitFromPackedBuf(network, 0)
    graph = model.subgraphs[0]
    kinds = [max(code.builtinCode, code.deprecatedBuiltinCode) for code in model.operatorCodes]
    makers = {operator.outputs[0]: operator for operator in graph.operators}
    for operator in graph.operators:
        if kinds[operator.opcodeIndex] == schema.BuiltinOperator.PRELU:
            values, slopes = operator.inputs
            *_, width, channels = graph.tensors[values].shape
            if width >= _LEAST_WIDTH:
                stored = graph.tensors[makers[slopes].inputs[0]]  # as float16, which its maker widens
                stored.shape = graph.tensors[slopes].shape = [1, width, channels]
                model.buffers[stored.buffer].data = np.tile(model.buffers[stored.buffer].data, width)
    builder = flatbuffers.Builder(len(network))
    builder.Finish(model.Pack(builder), b"TFL3")
    return bytes(builder.Output())
