"""The live loop, and the screens that show it, train a profile and fit a wireframe."""
