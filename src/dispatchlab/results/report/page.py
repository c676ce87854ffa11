"""A report, and its one self-contained page of HTML."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

from pandas import DataFrame

from dispatchlab.results.report import markup
from dispatchlab.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS, MOST_COLUMNS, MOST_SENTENCES = 300, 50, 50
# The digits of a wide font that fit across the page, beside a scroll bar.
ROOM = 126
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 1100px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { font-size: 1.5em } h2 { font-size: 1.15em; margin: 1.8em 0 .3em }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15em 1.5em }
dt, footer, .note { color: #595959 } dd { margin: 0 } p { margin: .3em 0 }
.warning { border-left: 4px solid #D55E00; background: #fdf1e8; padding: .4em .8em }
img { display: block; max-width: 100%; margin: 2em 0 } footer { margin: 3em 0 }
.table { max-height: 44em; overflow: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .25em .7em; text-align: left; white-space: nowrap; vertical-align: top }
th { position: sticky; top: 0; background: #e9edf1 } tr:nth-child(even) { background: #f6f7f9 }
.n { text-align: right } .w { white-space: normal; min-width: 28em }
th { z-index: 1; vertical-align: bottom } tr { background: #fff }
.table + .table { margin-top: 1em }
.grid td:first-child { position: sticky; left: 0; background: inherit }
.grid th:first-child { left: 0; z-index: 2 } .narrow th { white-space: normal }
.narrow .b { white-space: normal; overflow-wrap: anywhere; min-width: 20ch }
.narrow th.b { min-width: 10ch }
"""


@dataclass(frozen=True, kw_only=True)
class Report:
    """Figures and tables go by the names of their files, and `captions` by the tables'.

    The page shows a table's `views` in its place, even if they are none. With `is_narrow` their
    text wraps to fit it.
    """

    title: str
    facts: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    conclusions: Sequence[str] = ()
    notes: Sequence[str] = ()
    figures: Mapping[str, "Figure"] = field(default_factory=dict)
    tables: Mapping[str, DataFrame] = field(default_factory=dict)
    captions: Mapping[str, str] = field(default_factory=dict)
    views: Mapping[str, Sequence[markup.Cells]] = field(default_factory=dict)
    is_narrow: bool = False


def page(report: Report, images: Mapping[str, str], tables: Mapping[str, markup.Cells]) -> str:
    """`images` are the report's figures as SVG. The page has no script, and fetches nothing."""
    facts = (f"<dt>{escape(k)}</dt><dd>{escape(v)}</dd>" for k, v in report.facts.items() if v)
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(report.title)}</title><style>{STYLE}</style></head><body>",
        f"<h1>{escape(report.title)}</h1><dl>{''.join(facts)}</dl>",
        *_paragraphs(report.warnings, "warning"),
    ]
    if report.conclusions:
        parts += ["<h2>Conclusions</h2>", *_paragraphs(report.conclusions, "conclusion")]
    for name, image in images.items():
        data = b64encode(image.encode()).decode()
        parts.append(f'<img alt="Plot: {name}" src="data:image/svg+xml;base64,{data}">')
    if report.notes:
        parts += ["<h2>Notes</h2>", *_paragraphs(report.notes, "note")]
    for name, table in tables.items():
        parts += _section(report, name, table)
    return "\n".join([*parts, f"<footer>dispatchlab {__version__}</footer></body></html>\n"])


def heading(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _paragraphs(sentences: Sequence[str], kind: str) -> Iterator[str]:
    for sentence in sentences[:MOST_SENTENCES]:
        yield f'<p class="{kind}">{escape(sentence)}</p>'
    if len(sentences) > MOST_SENTENCES:
        yield f'<p class="{kind}">And {len(sentences) - MOST_SENTENCES:,} more.</p>'


def _section(report: Report, name: str, table: markup.Cells) -> Iterator[str]:
    views, caption = list(report.views.get(name, [table])), report.captions.get(name, "")
    if not views:
        return
    shown = list(map(_start, views))
    if shown != views:
        size = f"{len(table.rows):,} rows and {len(table.header):,} columns"
        caption += f" This is the start of {name}.csv, which has {size}."
    yield f'<h2>{heading(name)}</h2><p class="note">{escape(caption)}</p>'
    for view in shown:
        kind = "narrow" if report.is_narrow else "grid"
        yield f'<div class="table {kind}">{markup.html(view)}</div>'


def _start(table: markup.Cells) -> markup.Cells:
    return markup.Cells(
        table.header[:MOST_COLUMNS],
        [row[:MOST_COLUMNS] for row in table.rows[:MOST_ROWS]],
        table.is_figure[:MOST_COLUMNS],
    )
