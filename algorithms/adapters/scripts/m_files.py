"""A MATLAB function and the files beside it that it uses, read once and carried to the workers."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from algorithms.adapters.scripts.names import Role, plain_role

_FORM = "function best = NAME(N, Max_iter, lb, ub, dim, fobj)"
_BLOCK_COMMENT = re.compile(r"^[ \t]*[%#]\{[ \t]*$.*?^[ \t]*[%#]\}[ \t]*$", re.M | re.S)
# A quote that follows a value is a transpose, and opens no string.
_STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*\""""
_STRING_OR_COMMENT = re.compile(rf"({_STRING})|(\.\.\.).*|[%#].*")
_HEADER = re.compile(r"\s*function\b\s*(?:(?:\[[^\]]*\]|\w+)\s*=\s*)?\w+[ \t]*(?:\(([^)]*)\))?")
_RESEEDING = re.compile(
    r"""\brng\s*\(\s*['"\d]|\brng\s+(shuffle|default)|\brng\s*\(.*\b(clock|now)\b"""
    r"""|\brandn?\s*\(\s*['"](seed|state|twister)['"]\s*,\s*(\d|[^;]*\b(clock|now|time)\b)"""
    r"|\bsetGlobalStream\b"
)


@dataclass(frozen=True)
class MFiles:
    """`files` has the bytes of each file by its path within `folder`."""

    folder: Path
    main: str
    files: Mapping[str, bytes]

    @property
    def arguments(self) -> list[str]:
        """The names of the function's arguments. One that it ignores is `~` and its position."""
        if b"\0" in self.files[self.main]:
            raise ValueError(f"{self.main} is binary or in UTF-16: save it as text in UTF-8")
        header = _HEADER.match(_code(self.files[self.main]).replace("...\n", " "))
        if not header:
            raise ValueError(f"{self.main} must begin with a function, such as: {_FORM}")
        names = [part.partition("=")[0].strip() for part in (header[1] or "").split(",")]
        return [
            f"~{i}" if n == "~" else n for i, n in enumerate(names) if n not in ("", "varargin")
        ]

    def is_optional(self, argument: str) -> bool:
        """Whether the function seems to have a default for this argument."""
        name = re.escape(argument)
        signs = (
            rf"""\bnargin\b|\bexist\s*\(\s*['"]{name}['"]"""
            rf"|^\s*arguments\s*$(?s:(?!^\s*end\b).)*?^\s*{name}\b.*="
        )
        return re.search(signs, _code(self.files[self.main]), re.M) is not None

    def reseeding(self) -> Iterator[str]:
        """The places where the code seeds the generator itself, with a constant or the time."""
        for name, content in self.files.items():
            if name.endswith(".m"):
                for number, line in enumerate(_code(content).split("\n"), 1):
                    if _RESEEDING.search(line):
                        yield f"{name}, line {number}"


def read(path: Path) -> MFiles:
    """The file, and those that it names, directly or through others."""
    folder = path.absolute().parent
    files = {path.name: path.read_bytes()}
    while True:
        code = "\n".join(_code(text) for name, text in files.items() if name.endswith(".m"))
        used = {file.relative_to(folder).as_posix(): file for file in _used(folder, code)}
        if not (new := used.keys() - files.keys()):
            return MFiles(folder, path.name, dict(sorted(files.items())))
        files |= {name: used[name].read_bytes() for name in new}


def _code(content: bytes) -> str:
    """The text without its comments, line for line."""
    text = re.sub(r"\r\n?", "\n", content.decode("utf-8-sig", errors="replace"))
    text = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text)
    return _STRING_OR_COMMENT.sub(lambda found: found[1] or found[2] or "", text)


def _used(folder: Path, code: str) -> Iterator[Path]:
    """The files in `folder` that `code` may use."""
    words = set(re.findall(r"\w+", code))
    # What may name a file or a folder: strings, and the words of commands such as `load data`.
    commands = re.findall(r"\b(?:load|addpath|cd|run)[ \t]+[^\s=(][^\n;,]*", code)
    texts = [text[1:-1] for text in re.findall(_STRING, code)] + " ".join(commands).split()
    relative = [text for text in texts if not re.match(r"[A-Za-z]:|[/\\].*[/\\]", text)]
    named = {part for text in relative for part in re.split(r"[/\\]", text)}
    any_function = _computes_names(code)

    def within(directory: Path, whole: bool) -> Iterator[Path]:
        for entry in directory.iterdir():
            name, suffix = entry.name, entry.suffix
            if name.startswith("."):
                continue
            if entry.is_dir():
                special = name == "private" or (name[0] in "+@" and name[1:] in words)
                if special or name in named or ("genpath" in words and not entry.is_symlink()):
                    yield from within(entry, name[0] == "@")
            elif not entry.is_file():
                continue
            elif suffix in (".m", ".p", ".oct") or suffix.startswith(".mex"):
                if whole or any_function or entry.stem in words:
                    yield entry
            elif name in named or (suffix == ".mat" and entry.stem in named):
                yield entry

    return within(folder, False)


def _computes_names(code: str) -> bool:
    """Whether the code may call a function whose name it does not spell out."""
    called = re.findall(r"\bfeval\s*\(\s*([^\s,'\"@][^,)]*)", code)
    return any(plain_role(name.strip()) is not Role.OBJECTIVE for name in called) or bool(
        re.search(r"\b(str2func|evalc?)\s*\(", code)
    )
