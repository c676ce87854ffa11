"""A report, and its one self-contained page of HTML."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

from pandas import DataFrame

from dispatchlab.report import markup
from dispatchlab.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS, MOST_COLUMNS, MOST_SENTENCES = 300, 40, 50
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 1100px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { font-size: 1.5em } h2 { font-size: 1.15em; margin: 1.8em 0 .3em }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15em 1.5em }
dt, footer, .note { color: #595959 } dd { margin: 0 } p { margin: .3em 0 }
.warning { border-left: 4px solid #D55E00; background: #fdf1e8; padding: .4em .8em }
img { display: block; max-width: 100%; margin: 2em 0 } footer { margin: 3em 0 }
.table { max-height: 32em; overflow: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .25em .7em; text-align: left; white-space: nowrap; vertical-align: top }
th { position: sticky; top: 0; background: #e9edf1 } tr:nth-child(even) { background: #f6f7f9 }
.n { text-align: right } .w { white-space: normal; min-width: 28em }
"""


@dataclass(frozen=True, kw_only=True)
class Report:
    """Figures and tables go by the names of their files, and `captions` by the tables'."""

    title: str
    facts: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    figures: Mapping[str, "Figure"] = field(default_factory=dict)
    tables: Mapping[str, DataFrame] = field(default_factory=dict)
    captions: Mapping[str, str] = field(default_factory=dict)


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
    for name, image in images.items():
        data = b64encode(image.encode()).decode()
        parts.append(f'<img alt="Plot: {name}" src="data:image/svg+xml;base64,{data}">')
    parts += _paragraphs(report.notes, "note")
    for name, table in tables.items():
        parts += _section(name, report.captions.get(name, ""), table)
    return "\n".join([*parts, f"<footer>dispatchlab {__version__}</footer></body></html>\n"])


def _paragraphs(sentences: Sequence[str], kind: str) -> Iterator[str]:
    for sentence in sentences[:MOST_SENTENCES]:
        yield f'<p class="{kind}">{escape(sentence)}</p>'
    if len(sentences) > MOST_SENTENCES:
        yield f'<p class="{kind}">And {len(sentences) - MOST_SENTENCES:,} more.</p>'


def _section(name: str, caption: str, table: markup.Cells) -> Iterator[str]:
    shown = markup.Cells(
        table.header[:MOST_COLUMNS],
        [row[:MOST_COLUMNS] for row in table.rows[:MOST_ROWS]],
        table.is_figure[:MOST_COLUMNS],
    )
    if shown != table:
        size = f"{len(table.rows):,} rows and {len(table.header):,} columns"
        caption += f" This is the start of {name}.csv, which has {size}."
    yield f'<h2>{name.capitalize()}</h2><p class="note">{escape(caption)}</p>'
    yield f'<div class="table">{markup.html(shown)}</div>'
