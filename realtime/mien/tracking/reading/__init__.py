"""What a keyframe says of each channel, against the person's own rest."""
