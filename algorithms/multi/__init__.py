"""Algorithms that need two or more objectives, a file each."""
