"""How good a design can be: closed-form limits, convex programmes and best-known fronts."""
