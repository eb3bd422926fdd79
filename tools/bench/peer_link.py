"""The peer, MediaPipe's Face Landmarker, in a process and a virtual environment of its own."""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from mien import FaceState, Pose
from mien.face.wireframe import landmark_indices
from tools.packaging.fetch_assets import ROOT, fetch_bundle

REQUIREMENT = "mediapipe==0.10.21"  # later releases send usage metrics
_ENVIRONMENT = ROOT / ".venv-peer"


def peer_python() -> Path:
    """The interpreter of the peer's environment, which is installed on first use."""
    python = _ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    ready = _ENVIRONMENT / "ready"
    if not ready.exists():
        print(f"Installing {REQUIREMENT} in {_ENVIRONMENT}", file=sys.stderr)
        venv.create(_ENVIRONMENT, with_pip=True)
        if subprocess.run([python, "-m", "pip", "install", "--quiet", REQUIREMENT]).returncode:
            raise SystemExit(f"{REQUIREMENT} could not be installed. It needs Python 3.12 or earlier.")
        ready.touch()
    return python


class Peer:
    """Runs MediaPipe behind a `process` method like Tracker's.

    `cpu` and `wall` hold the last frame's cost, in seconds.
    """

    def __init__(self, python: Path | None = None) -> None:
        self._folder = tempfile.TemporaryDirectory()
        bundle = Path(self._folder.name) / "bundle.task"
        bundle.write_bytes(fetch_bundle())
        command = [python or peer_python(), Path(__file__).with_name("peer.py"), bundle]
        self._child: Any = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._milliseconds = -1
        self.cpu = self.wall = 0.0
        self.points: NDArray[Any] | None = None
        """The last frame's 478 landmarks, in pixels."""

    def restart(self, *, with_pose: bool = False) -> Self:
        """Start a new landmarker for a new clip. Asking for the pose costs it a little more time."""
        self._child.stdin.write(b"NEW POSE\n" if with_pose else b"NEW\n")
        self._milliseconds = -1
        return self

    def process(self, image: NDArray[Any], time: float) -> FaceState:
        self._milliseconds = max(round(time * 1000), self._milliseconds + 1)
        self._child.stdin.write(b"%d %d %d\n" % (*image.shape[:2], self._milliseconds) + image.tobytes())
        self._child.stdin.flush()
        if not (line := self._child.stdout.readline()):
            raise SystemExit(f"The peer stopped. Check that its environment holds {REQUIREMENT}.")
        answer = json.loads(line)
        self.cpu, self.wall = answer["cpu"], answer["wall"]
        channels = {name: score for name, score in answer.get("channels", {}).items() if name != "_neutral"}
        pose = Pose.from_rotation(np.array(answer["rotation"])) if "rotation" in answer else Pose()
        self.points = np.array(answer["points"]) if "points" in answer else None
        nodes = np.empty((0, 2)) if self.points is None else self.points[landmark_indices()]
        return FaceState(
            time, bool(channels), channels=channels, pose=pose, landmarks=nodes.astype(np.float32)
        )

    def close(self) -> None:
        self._child.communicate()
        self._folder.cleanup()
