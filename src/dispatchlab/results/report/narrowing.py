"""A wide table as several narrow ones, each of which begins with the columns that name a row."""

from dispatchlab.results.report.markup import WIDEST_TEXT, WIDEST_WORD, Cells


def narrowed(table: Cells, labels: int, room: int) -> list[Cells]:
    """Each takes at most `room` characters. Empty columns go, and headings may break at spaces."""
    table = table._replace(header=[name.replace("_", " ") for name in table.header])
    filled = [k for k in range(len(table.header)) if any(row[k] for row in table.rows)]
    needs = {k: width(table, k) + 2 for k in filled}
    first = [k for k in filled if k < labels]
    parts = [list(first)]
    for k in filled[len(first) :]:
        if parts[-1] != first and sum(needs[j] for j in (*parts[-1], k)) > room:
            parts.append(list(first))
        parts[-1].append(k)
    return [_columns(table, part) for part in parts]


def width(table: Cells, k: int) -> int:
    """The characters that a column needs, once its text and its heading have wrapped."""
    longest = max((len(row[k]) for row in table.rows), default=0)
    word = max(map(len, table.header[k].split()), default=0)
    return max(longest if table.is_figure[k] else min(longest, WIDEST_TEXT), min(word, WIDEST_WORD))


def _columns(table: Cells, chosen: list[int]) -> Cells:
    return Cells(
        [table.header[k] for k in chosen],
        [tuple(row[k] for k in chosen) for row in table.rows],
        [table.is_figure[k] for k in chosen],
    )
