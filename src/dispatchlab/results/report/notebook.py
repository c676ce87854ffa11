"""A result in Jupyter: its facts and the start of each table, in the notebook's own style."""

from collections.abc import Iterator, Sequence
from html import escape

from dispatchlab.results.report import markup
from dispatchlab.results.report.devices import LISTED_KINDS
from dispatchlab.results.report.grids import result_grids
from dispatchlab.results.report.page import heading
from dispatchlab.results.report.result_text import captions_of, facts_of, title_of, warnings_of
from dispatchlab.results.report.tables import result_tables
from dispatchlab.results.result import Result

MOST_ROWS, MOST_SENTENCES = 24, 10
ONLY_IN_FILES = ("emission", "reserve_products", "budgets", "held_off", "interface_flows")
ATTRIBUTES = {
    "schedule": "dispatch",
    "periods": "period_costs",
    "scenario_costs": "scenarios",
    "reserve_holders": "reserves",
    "overloads": "overload",
}


def result_html(result: Result) -> str:
    facts = [(name, markup.one_line(value)) for name, value in facts_of(result).items() if value]
    rows = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in facts)
    parts = [f"<p><b>{escape(title_of(result))}</b></p><table>{rows}</table>"]
    parts += _sentences("Warnings", warnings_of(result))
    tables, captions = result_tables(result), captions_of(result)
    for name, grid in result_grids(result, tables, MOST_ROWS).items():
        whole = result.dispatch if name == "schedule" else tables[name]
        caption = captions.get(name, "")
        if whole is not None and max(whole.shape) > MOST_ROWS:
            attribute = ATTRIBUTES.get(name, name)
            if kind := LISTED_KINDS.get(name):
                attribute = kind.table if kind.is_field else f"devices['{kind.table}']"
            rest = "--out writes" if name in ONLY_IN_FILES else f"result.{attribute} has"
            caption += f" This is the start: {rest} the rest."
        is_open = " open" if name in ("schedule", "violations") else ""
        parts.append(f"<details{is_open}><summary>{heading(name)}</summary>")
        parts.append(f"<p><small>{escape(caption)}</small></p>{markup.html(grid)}</details>")
    parts += _sentences("Notes", result.notes)
    # Jupyter would set what stands between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _sentences(title: str, sentences: Sequence[str]) -> Iterator[str]:
    if sentences:
        yield f"<p><b>{title}</b></p>"
    yield from (f"<p>{escape(sentence)}</p>" for sentence in sentences[:MOST_SENTENCES])
    if len(sentences) > MOST_SENTENCES:
        yield f"<p>And {len(sentences) - MOST_SENTENCES:,} more.</p>"
