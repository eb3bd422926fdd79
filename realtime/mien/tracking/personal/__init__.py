"""Profiles, and the model that is fitted to one."""
