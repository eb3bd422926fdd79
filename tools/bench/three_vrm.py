"""A VRM drawn by three-vrm in headless Chromium, with Mien's camera, light and pose."""

import base64
import json
import math
import os
import queue
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from mien.face import FaceState, Pose
from mien.gltf.document import read_document
from mien.gltf.model import Model
from mien.gltf.rotations import quaternion_of, without_scale
from mien.gltf.scene import SceneGraph
from mien.render import BACKGROUND, Light
from mien.render.gltf.framing import HALF_VIEW, frame_head

_PACKAGES = Path(__file__).parents[2] / "node_modules"
_FLAGS = (
    "--headless", "--disable-gpu", "--enable-unsafe-swiftshader", "--disable-quic", "--no-first-run",
    "--disable-background-networking", "--disable-component-update", "--disable-sync",
)  # fmt: skip
_PATIENCE_SECONDS = 240


def their_pictures(model: Model, states: Sequence[FaceState], side: int) -> list[Any]:
    """Draw each state with three-vrm, as square BGR pictures with the body upright."""
    browser = shutil.which("chromium")
    if browser is None or not (_PACKAGES / "@pixiv").is_dir():
        raise SystemExit("This needs chromium, and the npm packages that .ci/run installs.")
    framing = frame_head(model)
    job = {
        "side": side,
        "background": BACKGROUND,
        "light": Light().direction(),
        "eye": framing.eye.tolist(),
        "distance": framing.distance,
        "degrees": 2 * math.degrees(math.atan(HALF_VIEW)),
        "poses": [_pose(model, state) for state in states],
    }
    files = {
        "/": Path(__file__).with_suffix(".html").read_bytes(),
        "/job": json.dumps(job).encode(),
        "/model": model.document.path.read_bytes(),
    }
    answer = _visit(browser, files)
    if "error" in answer:
        raise SystemExit(f"three-vrm failed: {answer['error']}")
    encoded = (np.frombuffer(base64.b64decode(text), np.uint8) for text in answer["pictures"])
    return [cv2.imdecode(data, cv2.IMREAD_COLOR) for data in encoded]


def _pose(model: Model, state: FaceState) -> dict[str, Any]:
    vrm, written = model.vrm, SceneGraph(read_document(model.document.path))
    if vrm is None:
        raise SystemExit(f"{model.document.path} is no VRM.")
    facing = Pose(yaw=180 * (vrm.version == 0)).rotation()
    arms = {
        name: without_scale(model.scene.world[node]) @ (facing @ without_scale(written.world[node])).T
        for name, node in vrm.bones.items()
        if name.endswith("UpperArm")
    }
    expressions = zip(vrm.expressions, model.shapes.weights(state)[1], strict=True)
    return {
        "bones": {name: quaternion_of(turn).tolist() for name, turn in (arms | model.turns(state)).items()},
        "expressions": {item.preset or item.name: weight for item, weight in expressions},
    }


def _visit(browser: str, files: dict[str, bytes]) -> Any:
    """Serve these and the npm packages on loopback, until the page posts its answer."""
    answers: queue.Queue[bytes] = queue.Queue()

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self) -> None:
            if self.path not in files:
                super().do_GET()
                return
            self.send_response(200)
            self.end_headers()
            self.wfile.write(files[self.path])

        def do_POST(self) -> None:
            answers.put(self.rfile.read(int(self.headers["Content-Length"])))

        def log_message(self, *_: Any) -> None:
            pass

    with (
        ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=str(_PACKAGES))) as server,
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        address = f"http://127.0.0.1:{server.server_port}/"
        command = [browser, *_FLAGS, *as_root, f"--user-data-dir={profile}", address]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            try:
                return json.loads(answers.get(timeout=_PATIENCE_SECONDS))
            finally:
                process.terminate()
                server.shutdown()
