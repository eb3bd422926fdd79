import io
import zipfile

import numpy as np
import pytest
from ai_edge_litert.interpreter import Interpreter

from mien.resources import asset_path
from tests.conftest import unavailable
from tools.packaging import fetch_assets
from tools.packaging.pack_assets import NETWORKS


@pytest.fixture
def bundle(monkeypatch):
    monkeypatch.setattr(
        fetch_assets, "_download", lambda *_: unavailable("needs Google's bundle in the cache")
    )
    return zipfile.ZipFile(io.BytesIO(fetch_assets.fetch_bundle()))


def run(network):
    interpreter = Interpreter(model_content=network, num_threads=1)
    interpreter.allocate_tensors()
    (given,) = interpreter.get_input_details()
    interpreter.set_tensor(given["index"], np.random.default_rng(0).random(given["shape"], np.float32))
    interpreter.invoke()
    shapes = {tuple(each["shape"]) for each in interpreter.get_tensor_details()}
    return [interpreter.get_tensor(each["index"]) for each in interpreter.get_output_details()], shapes


@pytest.mark.parametrize("name", NETWORKS)
def test_a_packed_network_gives_the_numbers_of_googles_own(bundle, name):
    theirs, _ = run(bundle.read(f"{name}.tflite"))
    ours, shapes = run(asset_path(f"{name}.tflite").read_bytes())
    assert all(np.array_equal(*pair) for pair in zip(ours, theirs, strict=True))
    assert ((1, 1, 1, 256) in shapes) == ("blendshapes" in name)
    assert ((1, 128, 8) in shapes) == ("landmarks" in name)
