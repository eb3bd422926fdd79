"""Which keyframe shows the person at rest."""
