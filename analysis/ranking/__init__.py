"""Who beats whom: ranks, statistical tests and regressions."""
