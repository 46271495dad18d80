"""Splits the text around the rows, and the flags, into options with their arguments."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from zlrs._errors import InputError
from zlrs.formats.matrix import COMMENT, starts_block
from zlrs.formats.places import Document
from zlrs.formats.text import quoted
from zlrs.formats.vocabulary import HARMLESS, KNOWN, SUPPORTED, SYNONYMS, nearest

_NUMERIC = re.compile(r"[+-]?\.?[0-9]")
_COMMENT = re.compile(COMMENT)
_KIND = re.compile(r"([hv])[-_]?representation[:.]?")
_OWN_OUTPUT = re.compile(r"^\*(?:zlrs |\w+:lrslib)", re.MULTILINE)
_BEFORE_BEGIN = frozenset({"linearity", "nonnegative", "testlin", "hull"})
_COUNTED_LISTS = frozenset({"project", "eliminate", "extract", "redund_list", "linearity"})
# lrs and cdd act on a word that starts like this, wherever it stands.
_KEYWORD = (
    r"(?i)(?<!\S)(?=begin|end\b|hull|linearity|equality|partial_enum|nonnegative|digits|testlin"
    r"|[hv]\W?_?representation)"
)


class Statement(NamedTuple):
    name: str
    arguments: list[str]
    place: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: '{self.name}' {cause}")

    @property
    def is_flag(self) -> bool:
        return self.place == f"--{self.name}"


class Header(NamedTuple):
    name: str
    statements: list[Statement]  # among them "h-representation" or "v-representation"
    stop: int  # just after `begin`


def read_header(document: Document, start: int) -> Header:
    """Anything may precede `begin`, so a line counts as options only if that is all it holds."""
    name = ""
    statements: list[Statement] = []
    kind_seen = continued = False
    begin = _find_begin(document, start)
    echoes = bool(_OWN_OUTPUT.search(document.text, 0, begin))  # lrs repeats its options here
    for at, line in _lines(document, start, begin):
        line = re.sub(r"(?i)^([hv]) (?=representation$)", r"\1-", " ".join(line)).split()
        first = _canonical(line[0])
        if continued and _NUMERIC.match(first):
            if not all(_NUMERIC.match(word) or _is_keyword(word) for word in line):
                continued = False
                continue
        elif _is_keyword(first) and all(_NUMERIC.match(w) or _is_keyword(w) for w in line):
            if not (kind_seen or first in _BEFORE_BEGIN or _KIND.fullmatch(first)):
                if first in KNOWN - HARMLESS and not echoes:
                    cause = f"'{first}' is taken for a title here; as an option it goes after 'end'"
                    document.warn(document.place(at), cause)
                continued = False
                continue
        elif kinds := [w for w in line if _KIND.fullmatch(w.lower())]:
            if _canonical(kinds[0]) == first:  # remarks may follow it
                line = line[:1]
            else:  # as in "cube V-representation"; a line of its own says otherwise
                name = name or _safe_name(line[: line.index(kinds[0])])
                statements.append(Statement("mention", [_canonical(kinds[0])], document.place(at)))
                continue
        elif first in ("linearity", "nonnegative") and (
            line[1:2] == [] or kind_seen or _NUMERIC.match(line[1])
        ):
            line = [line[0], *_leading_numbers(line[1:])]
        else:
            if (len(line) == 1 and not echoes) or (
                len(line) > 1 and all(map(_NUMERIC.match, line[1:]))
            ):
                _check_spelling(document, at, first)
            if not (echoes and _NUMERIC.match(first) and len(line) > 1):
                name = name or _safe_name(line)
            continued = False
            continue
        for word in line:
            if _NUMERIC.match(word):
                statements[-1].arguments.append(word)
            else:
                statements.append(Statement(_canonical(word), [], document.place(at)))
                kind_seen = kind_seen or bool(_KIND.fullmatch(word.lower()))
        continued = statements[-1].name in ("linearity", "maximize", "minimize")
    return Header(name, statements, begin + len("begin"))


def read_trailer(document: Document, start: int) -> list[Statement]:
    statements: list[Statement] = []
    taking: list[str] | None = None  # the arguments that further numbers join
    previous = start
    for at, line in _lines(document, start, len(document.text)):
        if re.search(r"row\(s\)|linearit(y|ies)( found)?:", document.text[previous:at]):
            taking = []  # redund's lists of rows
        previous = at
        if " ".join(line).lower().startswith(("no feasible solution", "unbounded solution")):
            continue
        for word in line:
            name = _canonical(word)
            if _NUMERIC.match(word):
                if taking is None:
                    document.warn(document.place(at), "numbers after 'end' are ignored")
                    taking = []
                taking.append(word)
            elif name == "begin":
                document.warn(document.place(at), "only the first matrix of a file is read")
                return statements
            elif name in KNOWN:
                statements.append(Statement(name, taking := [], document.place(at)))
            else:
                if not document.silenced:
                    cause = f"{quoted(word)} is not an option, and the rest of its line is ignored"
                    document.warn(document.place(at), f"{cause}; the nearest is '{nearest(word)}'")
                taking = []
                break
    return statements


def read_flags(flags: Mapping[str, str | bool]) -> list[Statement]:
    statements = []
    for name, value in flags.items():
        if name not in KNOWN:
            raise InputError(f"{quoted(name)} is not an option; the nearest is '{nearest(name)}'")
        if value is False:
            continue
        text = "" if value is True else str(value).replace("\u2212", "-")
        # With spaces between the numbers, a comma inside one is a decimal comma.
        spaced = re.search(r"[^,\s]\s+[^,\s]", text) or name == "bound"
        arguments = text.split() if spaced else text.replace(",", " ").split()
        if name in _COUNTED_LISTS and (name, arguments) != ("extract", ["0"]):
            arguments.insert(0, str(len(arguments)))
        statements.append(Statement(name, arguments, f"--{name}"))
    return statements


def _find_begin(document: Document, start: int) -> int:
    """Prose may hold the word too: the real one starts its line or is followed by a size."""
    text = document.text
    pattern = re.compile(rf"{COMMENT}|(?<!\S)((?i:begin))(?!\S)")
    first = None
    for match in pattern.finditer(text, start):
        if match[1]:
            if starts_block(text, match.end()):
                return match.start()
            if text[match.end() : match.end() + 200].lstrip(" ")[:1] in "\n":
                return match.start()
            first = match.start() if first is None else first
    if first is not None:
        return first
    if not text.strip():
        raise document.error(0, "the input is empty")
    raise document.error(document.last, "no 'begin' line: this is not an .ine or .ext file")


def _lines(document: Document, start: int, stop: int) -> Iterator[tuple[int, list[str]]]:
    """The words of each line that is more than a comment, with its offset."""
    for match in re.compile(r"\S.*").finditer(document.text, start, stop):
        if line := _COMMENT.sub("", match[0]).split():
            yield match.start(), line


def _canonical(word: str) -> str:
    word = word.lower()
    if kind := _KIND.fullmatch(word):
        return f"{kind[1]}-representation"
    return SYNONYMS.get(word, word)


def _is_keyword(word: str) -> bool:
    return word.lower() in KNOWN or bool(_KIND.fullmatch(word.lower()))


def _leading_numbers(line: list[str]) -> list[str]:
    return line[: next((k for k, word in enumerate(line) if not _NUMERIC.match(word)), len(line))]


def _check_spelling(document: Document, at: int, word: str) -> None:
    """A misspelt header word would pass for a title, and change the answer."""
    if document.silenced or not 7 <= len(word) <= 20:
        return
    for meant in ("v-representation", "linearity", "nonnegative"):
        if len(set(meant) ^ set(word)) <= 3 and word[0] != "h":
            from difflib import SequenceMatcher

            if SequenceMatcher(None, word, meant).ratio() >= 0.8:
                cause = f"{quoted(word)} is taken for a title; did you mean '{meant}'?"
                document.warn(document.place(at), cause.replace("'v-rep", "'V-rep"))


def _safe_name(line: list[str]) -> str:
    """One short line that lrs, cdd and zlrs all read as nothing but a name."""
    name = "".join(c if c.isprintable() else "?" for c in " ".join(line)[:200])
    name = re.sub(_KEYWORD, "_", name.replace("#", "_"))
    name = name.encode()[:90].decode(errors="ignore").strip()  # lrs has a short buffer
    return "_" + name if name and _canonical(name.split()[0]) in SUPPORTED else name
