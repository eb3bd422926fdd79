"""Measures speed and accuracy. Run each as `python -m tools.bench.NAME`."""
