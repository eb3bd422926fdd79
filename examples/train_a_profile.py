"""Teach Mien an expression from a video, and then track the video with what it learned.

python examples/train_a_profile.py face.mp4 me.profile

Change SPANS to the seconds in which your video shows each. These fit `mien emotion joy -o face.mp4`.
"""

import sys

import mien
from mien.offline.training import Trainer

SPANS = {"neutral": (0.0, 0.15), "my grin": (0.6, 1.4)}  # a new name becomes a channel of its own

video, profile = sys.argv[1:]
trainer = Trainer()
for expression, (start, end) in SPANS.items():
    trainer.begin(expression)
    for frame in mien.open_frames(video):
        if start <= frame.time <= end:
            trainer.add(frame.image, frame.time)
result = trainer.finish()
result.profile.save(profile)
print(result.summary())

grin = mien.load(video, profile=profile).channel("my grin")
print(f"'my grin' starts at {grin[0]:.1f}, and reaches {grin.max():.1f}.")
