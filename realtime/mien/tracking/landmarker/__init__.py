"""The landmark network, and the keyframes that it gives."""
