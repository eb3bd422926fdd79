"""The mouth from the voice, for when the camera cannot see it. The camera is its teacher."""
