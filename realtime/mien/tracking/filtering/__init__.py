"""The Kalman filter, live and two-way."""
