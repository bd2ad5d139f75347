"""Masks: limits on a pattern, and the problem of meeting them."""
