"""Commands to suggest to the user, in a form that sh, cmd.exe and PowerShell all read."""

import os
import re
from collections.abc import Iterable


def command_line(words: Iterable[object]) -> str:
    """The words joined, with double quotes where a shell needs them: cmd.exe knows no others.

    >>> print(command_line(["compare", "-p", "tmla-*", "-a", "gde3[F=0.4]", "--runs", 5]))
    compare -p "tmla-*" -a "gde3[F=0.4]" --runs 5
    """
    return " ".join(_quoted(str(word)) for word in words)


def _quoted(word: str) -> str:
    if re.fullmatch(r"[\w+=:./-]+", word):
        return word
    if os.name == "nt":  # Backslashes are special only before a quote.
        word = re.sub(r'(\\*)("|\Z)', lambda m: m[1] * 2 + ('\\"' if m[2] else ""), word)
    else:
        word = re.sub(r'[\\"$`]', r"\\\g<0>", word)
    return f'"{word}"'
