"""A spreadsheet's rows of totals and averages, which would be read as units or areas."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import takewhile
from math import fsum, isclose
from statistics import fmean, median

from dispatchlab.readers.tables.table import Table

Figures = Sequence[float]
Statistic = Callable[[Figures], float]

MOST_SUSPECTS = 100
_SUMS = (
    r"(?:sub|grand)?(?:tota+l[a-z]{0,2}|sum)|tot|ttl|all|overall|aggregate|combined|totaux"
    r"|(?:zwischen|gesamt)?summe|(?:ins)?gesamt|sum[am]a|somm[ae]|razem|celkem|toplam|jumlah"
    r"|итого|всего|σ|∑|合计|总计|小计|合計|總計|小計|합계"
)
_STATISTICS: dict[Statistic, re.Pattern[str]] = {
    fsum: re.compile(_SUMS),
    fmean: re.compile(
        "average|avg|mean|mittel(?:wert)?|durchschnitt|moyenne|promedio|m[eé]dia|平均"
    ),
    median: re.compile("median"),
    max: re.compile("max(?:imum)?"),
    min: re.compile("min(?:imum)?"),
}
_ANY_STATISTIC = re.compile("|".join(words.pattern for words in _STATISTICS.values()))
_FILLERS = re.compile(
    "sub|grand|sous|of|the|weighted|installed|capacity|system|fleet|units?|plants?|generators?"
    "|generation|output|power|mwh?|demand|load|energy|areas?|day|daily|row"
)
_FREE_SOURCES = re.compile("hydro|wind|solar|pv|nuclear|river|geothermal", re.IGNORECASE)


def is_only_a_label(name: str) -> bool:
    """True of "Total capacity", and not of "Total Energies 2"."""
    words = [word for word in _words(name) if not _FILLERS.fullmatch(word)]
    return bool(words) and all(map(_ANY_STATISTIC.fullmatch, words))


def refuse_totals(
    table: Table,
    column: str,
    figures: Mapping[str, Figures],
    *,
    leading: int | None = None,
    bare: Collection[str] = (),
    real: Collection[str] = (),
    needs_label: bool = False,
) -> list[str]:
    """Refuse, and return, each name in `column` whose `figures` sum up those of other rows.

    The `leading` figures can be added up, and the rest, such as prices, may be averaged instead.
    Figures can agree by chance. So the name must say so too, or the row be `bare` of what the
    others have, or many figures agree. A total that is out of date is known by its name alone.
    What is known to be `real` passes.
    """
    names, refused = list(figures), list[str]()
    if len(names) < 2:
        return refused
    labelled = {name: found for name in names if name not in real and (found := _statistics(name))}
    # Rows that were numbered for want of names tell nothing by them.
    odd = _odd_names(names) if column in table.headings else names
    unlabelled = [
        name
        for name in (() if needs_label else odd)
        if (name in bare or name in (names[0], names[-1]))
        and not (name in labelled or name in real or _FREE_SOURCES.search(name))
    ]
    suspects = [*labelled, *unlabelled][:MOST_SUSPECTS]
    areas = dict(zip(table[column], table["area"], strict=True)) if suspects else {}
    left_out = [set(labelled), {*labelled, *(name for name in unlabelled if name in bare)}]
    for name in suspects:
        own, only_label = figures[name], is_only_a_label(name)
        is_telling = name in labelled or name in bare
        sizes = [
            len(group)
            for others in left_out
            for group in _groups(name, names, others, areas)
            for statistic in labelled.get(name, [fsum])
            if len(group) >= (1 if only_label else 2)
            and _agree(own[:leading], statistic, rows := [figures[other] for other in group])
            and ((is_telling and statistic in (fsum, fmean)) or _rest_agrees(own, statistic, rows))
        ]
        is_beyond_chance = len({*own} - {0}) >= 3 and max(sizes, default=0) >= 3
        is_named_so = {fsum, fmean} & {*labelled.get(name, ())} and not table.report.is_export
        if (sizes and (is_telling or is_beyond_chance)) or (
            only_label and (name in bare or is_named_so)
        ):
            refused.append(name)
            cure = f"remove it, or if it is a real {column}, name it like the others"
            cause = f"'{name}' is a row of totals or averages, by its name or its figures"
            table.fault(table[column].index(name), column, f"{cause}: {cure}")
        elif only_label or sizes:
            table.report.notes.append(
                f"{table.source}: '{name}' is read as one more {column}. "
                "If it sums up the others, remove it."
            )
    return refused


def refuse_total_period(table: Table, columns: Sequence[Figures]) -> None:
    """Where no column numbers the periods, a row of totals would be one more."""
    for row, note in enumerate(table.notes):
        if len(table) > 1 and is_only_a_label(note) and _sums_up(row, columns, _statistics(note)):
            table.fault(
                row, None, f"'{note}' marks a row of totals or averages, not a period: remove it"
            )
            return
    filled = sum(map(any, zip(*columns, strict=True)))
    # Two equal rows among zeros are each the sum of the others, which is no sign of a total.
    for row in (len(table) - 1, 0) if len(table) > 3 and filled > 2 else ():
        if _sums_up(row, columns, [fsum]):
            cause = "is the sum of the other rows. If it is a row of totals, remove it"
            # A program's short list is no spreadsheet, and may add up by chance.
            if filled > 6 or table.source != "demand":
                table.fault(row, None, f"{cause}; if it is a period, add a column period")
            else:
                table.report.notes.append(f"{table.source}, row {table.labels[row]} {cause}.")
            return


def _sums_up(row: int, columns: Sequence[Figures], statistics: Sequence[Statistic]) -> bool:
    rows = list(zip(*columns, strict=True))
    own = rows.pop(row)
    # The highest or lowest period is a period all the same.
    return any(_agree(own, s, rows) for s in statistics if s not in (max, min))


def _agree(own: Figures, statistic: Statistic, group: Sequence[Figures]) -> bool:
    """A sum may be of figures that were then rounded, and a mean is often rounded itself."""
    share = 1e-2 if statistic is fmean else 1e-3
    return any(own) and all(
        isclose(figure, statistic(column), rel_tol=share)
        for figure, column in zip(own, zip(*group, strict=False), strict=False)
        if figure
    )


def _rest_agrees(own: Figures, statistic: Statistic, group: Sequence[Figures]) -> bool:
    """Each figure is that statistic, or a mean, which may be weighted by the first figure."""
    weights = [abs(row[0]) or 1e-9 for row in group]
    return all(
        any(
            isclose(figure, summary, rel_tol=1e-2)
            for summary in (statistic(column), fmean(column), fmean(column, weights))
        )
        for figure, column in zip(own, zip(*group, strict=False), strict=False)
        if figure
    )


def _groups(
    name: str, names: list[str], left_out: Collection[str], areas: Mapping[str, object]
) -> Iterator[list[str]]:
    """What a row might sum up: all the rest, those of its area, or the block above or below it."""
    rest = [other for other in names if other != name and other not in left_out]
    yield rest
    yield [other for other in rest if areas[other] == areas[name]]
    at = names.index(name)
    for side in (reversed(names[:at]), names[at + 1 :]):
        yield list(takewhile(lambda other: other not in left_out, side))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|∑", name.casefold())


def _statistics(name: str) -> list[Statistic]:
    """Those that the name speaks of."""
    if not _ANY_STATISTIC.search(name.casefold()):
        return []
    words = _words(name)
    found = [s for s, pattern in _STATISTICS.items() if any(map(pattern.fullmatch, words))]
    # Units are often named after a minimum or a maximum, as in "Min load block".
    return found if is_only_a_label(name) else [s for s in found if s not in (max, min)]


def _odd_names(names: Sequence[str]) -> list[str]:
    """Those that are not one of a series, such as G1, G2, G3 or A, B, C."""
    stems = [name.rstrip("0123456789") if len(name) > 1 else "" for name in names]
    counts = Counter(stems)
    return [name for name, stem in zip(names, stems, strict=True) if counts[stem] == 1]
