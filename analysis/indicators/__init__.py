"""How good a front is: its indicators, its reference front and its distance from the limit."""
