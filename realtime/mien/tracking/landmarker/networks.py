"""The landmarker's three networks, as functions of arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.native import missing_library, stderr_hidden
from mien.resources import asset_path


class Network:
    """One network on one thread."""

    def __init__(self, name: str) -> None:
        try:
            from ai_edge_litert.interpreter import Interpreter
        except ImportError as error:
            raise MienError(missing_library(error) or f"LiteRT does not load: {error}") from error

        with stderr_hidden():  # LiteRT announces its delegate there, and has no setting for that
            self._interpreter = Interpreter(model_content=asset_path(name).read_bytes(), num_threads=1)
            self._interpreter.allocate_tensors()
        self._input = self._interpreter.tensor(self._interpreter.get_input_details()[0]["index"])
        self._outputs = [details["index"] for details in self._interpreter.get_output_details()]

    def __call__(self, values: NDArray[Any], gain: float = 1.0) -> list[NDArray[np.float32]]:
        """Run on `values * gain`."""
        np.multiply(values, np.float32(gain), out=self._input()[0], casting="unsafe")
        self._interpreter.invoke()
        return [self._interpreter.get_tensor(index) for index in self._outputs]
