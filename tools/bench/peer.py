"""Run MediaPipe's Face Landmarker on frames that benchmark.py sends. Runs in the peer's own environment.

In, on standard input: a line `NEW`, or a line `height width milliseconds` and then the BGR bytes.
Out: one line of JSON for each frame.
"""

import json
import sys
import time
from typing import Any

import mediapipe as mp
import numpy as np
from mediapipe.tasks.python import BaseOptions, vision


def new_landmarker(bundle: str, with_pose: bool) -> Any:
    options = vision.FaceLandmarkerOptions(
        BaseOptions(model_asset_path=bundle),
        running_mode=vision.RunningMode.VIDEO,
        output_face_blendshapes=True,
        output_facial_transformation_matrixes=with_pose,
    )
    return vision.FaceLandmarker.create_from_options(options)


def main() -> None:
    landmarker: Any = None
    while words := sys.stdin.buffer.readline().split():
        if words[0] == b"NEW":
            if landmarker:
                landmarker.close()
            landmarker = new_landmarker(sys.argv[1], b"POSE" in words)
            continue
        height, width, milliseconds = map(int, words)
        bgr = np.frombuffer(sys.stdin.buffer.read(height * width * 3), np.uint8).reshape(height, width, 3)
        image = mp.Image(mp.ImageFormat.SRGB, np.ascontiguousarray(bgr[..., ::-1]))
        cpu, wall = time.process_time(), time.perf_counter()
        result = landmarker.detect_for_video(image, milliseconds)
        answer: dict[str, Any] = {"cpu": time.process_time() - cpu, "wall": time.perf_counter() - wall}
        if result.face_blendshapes:
            answer["channels"] = {shape.category_name: shape.score for shape in result.face_blendshapes[0]}
        if result.face_landmarks:
            answer["points"] = [[point.x * width, point.y * height] for point in result.face_landmarks[0]]
        if result.facial_transformation_matrixes:
            answer["rotation"] = result.facial_transformation_matrixes[0][:3, :3].tolist()
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
