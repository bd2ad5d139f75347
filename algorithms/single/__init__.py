"""Algorithms that minimise one cost, a file each. Several objectives are summed for them."""
