"""The muscle-spring head: FaceState to vertices."""

from mien.physics.head import MuscleHead

__all__ = ["MuscleHead"]
