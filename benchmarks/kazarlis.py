"""The Kazarlis system copied up to 100 units, proven to 1e-6, with and without strategies."""

from collections.abc import Iterator

from measuring import print_table, timed

import dispatchlab as dl

PLAIN_TIME_LIMIT = 45


def rows() -> Iterator[list[object]]:
    dl.solve("uc4")
    for copies in (1, 2, 4, 6, 8, 10):
        case = dl.copies(dl.load("kazarlis10"), copies)
        ours = dl.solve(case, threads=1)
        plain = dl.solve(case, threads=1, plain=True, time_limit=PLAIN_TIME_LIMIT)
        ratio = plain.seconds["total"] / ours.seconds["total"]
        shown = f"{'' if plain.status == 'optimal' else '> '}{ratio:.1f}"
        yield [len(case.units), f"{ours.cost:,.2f}", timed(ours), timed(plain), shown]


if __name__ == "__main__":
    print_table(["Units", "Cost", "Seconds", "Seconds with --plain", "Ratio"], rows())
