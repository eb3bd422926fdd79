"""Training a profile on the user's own face."""

from mien.offline.training.guide import GUIDE, Step, custom_step
from mien.offline.training.labelled import train_from_labels
from mien.offline.training.trainer import Trainer, TrainingResult

__all__ = ["GUIDE", "Step", "Trainer", "TrainingResult", "custom_step", "train_from_labels"]
