"""Which sets of lines hold a grid together, from one pass over it.

Each line outside a spanning forest closes one loop, and has a random label. A line of the forest
has the XOR of the labels of the loops through it. A loop crosses any cut an even number of times,
so the labels of a cut add up to 0, and a bridge's own label is 0. Those of other lines do so only
by a chance of 2⁻¹²⁸.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from random import Random

from dispatchlab.case.system import Tie


class CutSets:
    """A line goes by its position among the ties."""

    def __init__(self, ties: Sequence[Tie]) -> None:
        lines = {k: (tie.from_area, tie.to_area) for k, tie in enumerate(ties) if tie.is_line}
        forest, random = _spanning_forest(lines), Random(0)
        self.label: dict[int, int] = {}
        leaving: dict[str, int] = defaultdict(int)
        for k in sorted(lines.keys() - {k for k, _, _ in forest}):
            self.label[k] = random.getrandbits(128)
            for bus in lines[k]:
                leaving[bus] ^= self.label[k]
        for k, parent, child in reversed(forest):
            self.label[k] = leaving[child]
            leaving[parent] ^= leaving[child]

    def would_split(self, lines: Iterable[int]) -> bool:
        """Whether some of them are a cut, by Gaussian elimination on their labels."""
        basis: list[int] = []
        for k in lines:
            label = self.label[k]
            for other in basis:
                label = min(label, label ^ other)
            basis.append(label)
        return 0 in basis


def _spanning_forest(lines: dict[int, tuple[str, str]]) -> list[tuple[int, str, str]]:
    """Its lines, each with the bus that it comes from and the one that it is first to reach."""
    neighbours = defaultdict(list)
    for k, (a, b) in lines.items():
        neighbours[a].append((k, b))
        neighbours[b].append((k, a))
    forest, reached = [], set()
    for root in (bus for bus in neighbours if bus not in reached):
        reached.add(root)
        queue = [root]
        for parent in queue:
            for k, child in neighbours[parent]:
                if child not in reached:
                    reached.add(child)
                    queue.append(child)
                    forest.append((k, parent, child))
    return forest
