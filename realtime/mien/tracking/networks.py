"""The finder's three networks, as functions of arrays."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.native import missing_library
from mien.resources import asset_path

_STDERR_LOCK = threading.Lock()  # a second thread would save the null device as the stream to restore


@contextmanager
def _native_stderr_hidden() -> Iterator[None]:
    """LiteRT announces its delegate on the C library's stderr, and has no setting for that."""
    if sys.stderr is None:  # a Windows program without a console
        yield
        return
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


class Network:
    """One network on one thread."""

    def __init__(self, name: str) -> None:
        try:
            from ai_edge_litert.interpreter import Interpreter
        except ImportError as error:
            raise MienError(missing_library(error) or f"LiteRT does not load: {error}") from error

        with _STDERR_LOCK, _native_stderr_hidden():
            self._interpreter = Interpreter(model_content=asset_path(name).read_bytes(), num_threads=1)
            self._interpreter.allocate_tensors()
        self._input = self._interpreter.tensor(self._interpreter.get_input_details()[0]["index"])
        self._outputs = [details["index"] for details in self._interpreter.get_output_details()]

    def __call__(self, values: NDArray[Any], gain: float = 1.0) -> list[NDArray[np.float32]]:
        """Run on `values * gain`."""
        np.multiply(values, np.float32(gain), out=self._input()[0], casting="unsafe")
        self._interpreter.invoke()
        return [self._interpreter.get_tensor(index) for index in self._outputs]
