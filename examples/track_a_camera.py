"""Track a webcam, print how far the jaw is open, and record it all. Ctrl-C stops.

python examples/track_a_camera.py take.mien
"""

import sys
from contextlib import suppress

import mien

tracker = mien.Tracker()
with suppress(KeyboardInterrupt), mien.Camera() as frames, mien.Recorder(sys.argv[1]) as recorder:
    for frame in frames:
        state = tracker.process(frame.image, frame.time)
        recorder.write(state)
        if state.found:
            jaw, turn = state.channels["jawOpen"], state.pose.yaw
            print(f"{state.time:6.2f} s   jaw {jaw:.2f}   turn {turn:+.0f} degrees")
