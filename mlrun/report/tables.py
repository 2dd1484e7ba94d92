"""One table, for the terminal, Markdown and LaTeX. Cells stay text in each."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mlrun.model.text import printable

_FIGURE = re.compile(r"[<+-]?[0-9][0-9,.:e+%/-]*( \+[0-9]+d| s| min| h [0-9]+ min)?|")
_MARKDOWN_SPECIAL = re.compile(r"[\\`*|<>\[\]&~$]|\b_|_\b")
_LATEX = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}"},  # after \\, the last two are options
}
_LATEX_ESCAPES = str.maketrans(_LATEX)
_IN_LATEX_FONTS = re.compile("[A-Za-z][\u0300-\u0303\u0308\u030a\u030c\u0327]|[ßæÆøØłŁœŒ]")
_PAGE_CHARACTERS, _PAGE_ROWS, _GUTTER = 112, 55, 3  # of an A4 page in a small font


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    keys: int = 1  # so many first columns name a row, and stand in each part of a table that is too wide for a page
    above: Sequence[str] = ()  # a second header, in which equal neighbours are one title
    bold: frozenset[tuple[int, int]] = frozenset()  # by row and column

    def lines(self) -> list[list[str]]:
        return [[_one_line(cell) for cell in row] for row in (self.header, *self.rows)]

    def is_numeric(self) -> list[bool]:
        return [all(_FIGURE.fullmatch(row[column]) for row in self.rows) for column in range(len(self.header))]

    def spans(self) -> list[tuple[str, list[int]]]:
        """Each title of the second header, with its columns. Without one, each column stands alone."""
        if not self.above:
            return [("", [column]) for column in range(len(self.header))]
        runs = itertools.groupby(range(len(self.header)), lambda column: self.above[column] or column)
        return [(_one_line(title) if isinstance(title, str) else "", list(columns)) for title, columns in runs]

    def marked(self, escape: Callable[[str], str], emphasis: str) -> list[list[str]]:
        header, *rows = [list(map(escape, line)) for line in self.lines()]
        for row, column in self.bold:
            rows[row][column] = emphasis % rows[row][column]
        return [header, *rows]


def _one_line(cell: str) -> str:
    return printable(" ".join(cell.split()))


def as_text(table: Table) -> str:
    above = [[title * (at == columns[0]) for title, columns in table.spans() for at in columns]] if table.above else []
    return "\n".join(padded([*above, *table.lines()], table.is_numeric()))


def padded(lines: Sequence[Sequence[str]], to_the_right: list[bool]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*lines)]
    pads = [str.rjust if right else str.ljust for right in to_the_right]
    return ["  ".join(pad(cell, width) for cell, width, pad in zip(line, widths, pads)).rstrip() for line in lines]


def markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", text)


def as_markdown(table: Table) -> str:
    header, *rows = table.marked(markdown_text, "**%s**")
    header = [f"{markdown_text(title)} {header[at]}".strip() for title, columns in table.spans() for at in columns]
    rule = ["---:" if right else "---" for right in table.is_numeric()]
    return "".join(f"| {' | '.join(line)} |\n" for line in (header, rule, *rows))


def latex_text(text: str) -> str:
    """pdflatex stops at a letter that its fonts lack, so such a one is spelt out."""
    known = (
        c if c.isascii() or _IN_LATEX_FONTS.fullmatch(unicodedata.normalize("NFD", c)) else ascii(c)[1:-1] for c in text
    )
    return "".join(known).translate(_LATEX_ESCAPES)


def as_latex(table: Table, has_booktabs: bool = False) -> str:
    """One that is too wide or too long for a page comes as several. Without booktabs it needs no package."""
    top, middle, bottom = (r"\toprule", r"\midrule", r"\bottomrule") if has_booktabs else (r"\hline",) * 3
    (header, *rows), is_numeric, parts = table.marked(latex_text, r"\textbf{%s}"), table.is_numeric(), []
    for spans in _side_by_side(table):
        columns = [column for _, own in spans for column in own]
        first, *lines = [" & ".join(line[column] for column in columns) + r" \\" for line in (header, *rows)]
        opening = [rf"\begin{{tabular}}{{{''.join('lr'[is_numeric[column]] for column in columns)}}}", top]
        opening += [*(_second_header(spans, has_booktabs) if table.above else ()), first, middle]
        for start in range(0, max(1, len(lines)), _PAGE_ROWS):
            parts.append("\n".join([*opening, *lines[start : start + _PAGE_ROWS], bottom, r"\end{tabular}", ""]))
    return "\n".join(parts)


def _side_by_side(table: Table) -> list[list[tuple[str, list[int]]]]:
    """The spans of each part. All parts begin with the keys."""
    widths = [max(map(len, column)) + _GUTTER for column in zip(*table.lines())]

    def width(spans: list[tuple[str, list[int]]]) -> int:
        return sum(max(len(title) + _GUTTER, sum(widths[column] for column in own)) for title, own in spans)

    keys, others = table.spans()[: table.keys], table.spans()[table.keys :]
    parts = [[*keys, *others[:1]]]
    for span in others[1:]:
        if width([*parts[-1], span]) > _PAGE_CHARACTERS:
            parts.append(list(keys))
        parts[-1].append(span)
    return parts


def _second_header(spans: list[tuple[str, list[int]]], has_booktabs: bool) -> list[str]:
    titles = [rf"\multicolumn{{{len(own)}}}{{c}}{{{latex_text(title)}}}" if title else "" for title, own in spans]
    ends = itertools.accumulate(len(own) for _, own in spans)
    rule = r"\cmidrule(lr)" if has_booktabs else r"\cline"
    rules = [f"{rule}{{{end - len(own) + 1}-{end}}}" for (title, own), end in zip(spans, ends) if title]
    return [" & ".join(titles) + r" \\", " ".join(rules)]
