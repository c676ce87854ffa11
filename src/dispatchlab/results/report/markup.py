"""A table as Markdown, LaTeX or HTML, in which every name stays text."""

import re
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from dispatchlab.results.report.digits import precise_form

# A mark in a DataFrame's attrs: its figures keep six significant digits, however small.
PRECISE = "precise"
ROUGH = ("gap", "excess", "seconds", "_mb")
LONGEST_TABULAR = 45
# In characters. Longer text may wrap, and so may a longer word in a heading.
WIDEST_TEXT, WIDEST_WORD = 24, 12
_LATEX = str.maketrans(
    {c: f"\\{c}" for c in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "→": r"$\rightarrow$"}
    # After the end of a row, a bracket or a star would be read as an argument.
    | {"[": "{[}", "*": "{*}", "−": "$-$"}
)


class Cells(NamedTuple):
    """A table for reading: figures are rounded, and a missing value is blank."""

    header: list[str]
    rows: list[tuple[str, ...]]
    is_figure: list[bool]


def cells(frame: pd.DataFrame) -> Cells:
    """The index is shown if it has a name."""
    is_precise = bool(frame.attrs.get(PRECISE)) or "emission" in frame.columns
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [own.infer_objects() if own.dtype == object else own for _, own in frame.items()]
    return Cells(
        [one_line(name) for name in frame.columns],
        list(zip(*(_texts(column, is_precise) for column in columns), strict=True)),
        [column.dtype.kind in "iuf" for column in columns],
    )


def markdown(table: Cells) -> str:
    def row(texts: Sequence[str]) -> str:
        # An underscore inside a word is no emphasis.
        special = r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])"
        return "| " + " | ".join(re.sub(special, r"\\\g<0>", text) for text in texts) + " |\n"

    rule = " | ".join("---:" if is_figure else "---" for is_figure in table.is_figure)
    return f"{row(table.header)}| {rule} |\n{''.join(map(row, table.rows))}"


def latex(table: Cells) -> str:
    def row(texts: Sequence[str]) -> str:
        return " & ".join(text.translate(_LATEX) for text in texts) + " \\\\\n"

    is_long = len(table.rows) > LONGEST_TABULAR
    kind, packages = ("longtable", "booktabs,longtable") if is_long else ("tabular", "booktabs")
    alignment = "".join("r" if is_figure else "l" for is_figure in table.is_figure)
    head = f"\\toprule\n{row(table.header)}\\midrule\n" + ("\\endhead\n" if is_long else "")
    return (
        f"% Needs \\usepackage{{{packages}}}\n\\begin{{{kind}}}{{{alignment}}}\n"
        f"{head}{''.join(map(row, table.rows))}\\bottomrule\n\\end{{{kind}}}\n"
    )


def html(table: Cells) -> str:
    def row(texts: Sequence[str], tag: str) -> str:
        parts = (
            f"<{tag}{_classes(text, is_figure, tag)}>{escape(text)}</{tag}>"
            for text, is_figure in zip(texts, table.is_figure, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>\n"

    body = "".join(row(texts, "td") for texts in table.rows)
    return f"<table><thead>{row(table.header, 'th')}</thead><tbody>{body}</tbody></table>"


def _classes(text: str, is_figure: bool, tag: str) -> str:
    """`n` is a figure, `w` is a sentence, and `b` may break inside a word to fit a page."""
    if tag == "th":
        breaks = any(len(word) > WIDEST_WORD for word in text.split())
    else:
        breaks = not is_figure and len(text) > WIDEST_TEXT
    marks = {"n": is_figure, "w": not is_figure and len(text) > 50, "b": breaks}
    names = " ".join(name for name, applies in marks.items() if applies)
    return names and f' class="{names}"'


def _texts(column: "pd.Series[Any]", is_precise: bool) -> list[str]:
    """In plain Python, as a grid's tables have thousands of short columns."""
    values = list(zip(column.tolist(), pd.isna(column.to_numpy()).tolist(), strict=True))
    if column.dtype.kind not in "iuf":
        return ["" if missing else one_line(value) for value, missing in values]
    form = _form(column.name, [abs(value) for value, missing in values if not missing])
    if is_precise and column.dtype.kind == "f" and not str(column.name).endswith(ROUGH):
        form = max(form, precise_form(column), key=_decimals)
    # What is smaller than this is rounding error.
    return ["" if missing else format(round(value, 12), form) for value, missing in values]


def _decimals(form: str) -> int:
    return int(form.rpartition(".")[2][:-1]) if form.endswith("f") else -1


def _form(name: object, sizes: list[float]) -> str:
    """One form for the column, so that its points line up."""
    if all(size % 1 == 0 for size in sizes):
        return "z,.0f" if name not in ("seed", "period") else "z.0f"
    if str(name).endswith(("seconds", "_mb")):
        return ",.2f"
    return "z.3g" if max(sizes) < 1 else "z,.4f" if max(sizes) < 1e5 else "z,.2f"


def one_line(value: object) -> str:
    text = str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
