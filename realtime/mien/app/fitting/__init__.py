"""Fitting the wireframe by hand."""
