"""The window, and the widgets that its screens share."""
