"""Names, numbers and quantities as text."""
