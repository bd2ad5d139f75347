"""The report's page, its sentences, and the files that are written with it."""
