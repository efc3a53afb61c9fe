"""Learning from an office's own handwriting. See docs/learning.md."""
