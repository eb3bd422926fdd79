"""Optical flow (KLT), which carries the wireframe from frame to frame."""
