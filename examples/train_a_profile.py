"""Teach Mien an expression from a video, and then track the video with what it learned.

python examples/train_a_profile.py face.mp4 me.profile

The video should show a relaxed face in its first third, and the expression in its last.
"""

import sys

import mien
from mien.offline.training import Trainer

video, profile = sys.argv[1:]
frames = list(mien.open_frames(video))
third = len(frames) // 3 + 1

trainer = Trainer()
for expression, take in (("neutral", frames[:third]), ("my grin", frames[-third:])):
    trainer.begin(expression)
    for frame in take:
        trainer.add(frame.image, frame.time)
result = trainer.finish()
result.profile.save(profile)
print(result.summary())

grin = mien.load(video, profile=profile).channel("my grin")  # a new name becomes a channel
print(f"'my grin' goes from {grin[0]:.1f} to {grin[-1]:.1f}.")
