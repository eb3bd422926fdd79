"""Fetches the outside assets, and packs them into the wheel."""
