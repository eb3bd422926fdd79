"""Track a webcam, and send the face to another program. Ctrl-C stops.

python examples/send_to_an_avatar.py "vmc://?names=auto"

That URL suits VSeeFace on this computer. docs/connecting.md has the one for each program.
"""

import sys
from contextlib import suppress

import mien
from mien.outputs import open_sender

tracker = mien.Tracker()
with suppress(KeyboardInterrupt), mien.Camera() as frames, open_sender(sys.argv[1]) as sender:
    for frame in frames:
        sender.write(tracker.process(frame.image, frame.time))
