"""Draw the built-in head with three expressions, side by side.

python examples/draw_a_head.py heads.png
"""

import sys

import cv2

from mien import FaceState, Pose
from mien.render import Look, OffscreenRenderer

smile = {"mouthSmileLeft": 0.9, "mouthSmileRight": 0.9, "jawOpen": 0.15}
wink = {"eyeBlinkRight": 1.0, "mouthSmileRight": 0.8}
surprise = {"browInnerUp": 1.0, "browOuterUpLeft": 0.9, "browOuterUpRight": 0.9, "jawOpen": 0.6}
states = [
    FaceState(0.0, channels=smile, pose=Pose(yaw=12)),
    FaceState(0.0, channels=wink, pose=Pose(roll=6)),
    FaceState(0.0, channels=surprise, pose=Pose(yaw=-12)),
]
with OffscreenRenderer((300, 300), look=Look(hair="#b58a50")) as renderer:
    cv2.imwrite(sys.argv[1], cv2.hconcat([renderer.still(state) for state in states]))
