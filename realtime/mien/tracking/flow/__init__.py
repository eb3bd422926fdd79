"""KLT carries the wireframe from frame to frame."""
