"""Every single outage on pglib-opf, by factors added as needed against all of them written out.

Each is a whole process, with an overload price. Writing them out ends at its first miss.
"""

from collections.abc import Iterator

from measuring import Measured, dispatchlab, print_table

CASES = ("case118_ieee", "case200_activ", "case300_ieee", "case500_goc", "case1354_pegase")
OPTIONS = ("--contingencies", "all", "--overload-price", 1000, "--threads", 1, "--time-limit", 60)


def cells(run: Measured) -> list[str]:
    is_proven = run.answer["status"] == "optimal"
    cost = f"{run.answer['cost']:,.2f}" if is_proven else "unfinished"
    return [f"{run.seconds:.1f}", f"{run.megabytes:.0f}", cost]


def rows() -> Iterator[list[str]]:
    finishes = True
    for name in CASES:
        lodf = dispatchlab(f"pglib-opf:{name}", *OPTIONS)
        if not finishes:
            yield [name, *cells(lodf), *[""] * 4]
            continue
        full = dispatchlab(f"pglib-opf:{name}", *OPTIONS, "--slot", "security=full")
        finishes = full.answer["status"] == "optimal"
        ratio = f"{'' if finishes else '> '}{full.seconds / lodf.seconds:.1f}"
        yield [name, *cells(lodf), *cells(full), ratio]


if __name__ == "__main__":
    print_table(["Case", "`lodf` s", "MB", "Cost", "`full` s", "MB", "Cost", "Ratio"], rows())
