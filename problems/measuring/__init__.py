"""The figures of merit of any array, by direct sums."""
