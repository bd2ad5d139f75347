"""Single designs: from a front to a buildable array, and back."""
