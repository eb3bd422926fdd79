"""In-between emotions: FAP values for any word or point of Whissell's wheel."""

from mien.offline.emotions.catalogue import load_wheel
from mien.offline.emotions.chart import write_wheel_chart
from mien.offline.emotions.expression import Emotion, make_emotion
from mien.offline.emotions.wheel import Wheel

__all__ = ["Emotion", "Wheel", "load_wheel", "make_emotion", "write_wheel_chart"]
