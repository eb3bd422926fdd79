"""The live loop and its window."""
