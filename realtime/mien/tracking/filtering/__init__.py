"""The Kalman filter for live tracking, and the smoother that runs it both ways over a video."""
