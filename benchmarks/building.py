"""How the time to build and compile a model grows with ten times the units, or the periods."""

from collections.abc import Iterator
from timeit import repeat

from measuring import print_table

import dispatchlab as dl
from dispatchlab.solvers.master import Master


def seconds(case: dl.Case) -> float:
    return min(repeat(lambda: Master(dl.build(case)), number=1, repeat=3))


def rows() -> Iterator[list[str]]:
    fuels = dl.load("multifuel10")
    for name, small, large in (
        ("commitment, 50 → 500 units", dl.fleet(50, 24), dl.fleet(500, 24)),
        ("commitment, 24 → 240 periods", dl.fleet(50, 24), dl.fleet(50, 240)),
        ("dispatch, 2,000 → 20,000 units", dl.fleet(2000, 1), dl.fleet(20_000, 1)),
        ("multi-fuel, 100 → 1,000 units", dl.copies(fuels, 10), dl.copies(fuels, 100)),
    ):
        before, after = seconds(small), seconds(large)
        yield [name, f"{before:.2f}", f"{after:.2f}", f"{after / before:.1f}"]


if __name__ == "__main__":
    print_table(["Synthetic case", "Seconds", "Seconds at ten times", "Ratio"], rows())
