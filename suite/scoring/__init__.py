"""From stored runs to rows of scores, and what those say beside earlier results."""
