"""Made-up performances whose truth is known."""
