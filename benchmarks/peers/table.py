"""Markdown tables, printed a row at a time."""


def heading(*cells: str) -> None:
    row(*cells)
    row(*["-" * 20] * len(cells))


def row(*cells: str) -> None:
    print("| " + " | ".join(cell.ljust(20) for cell in cells) + " |", flush=True)
