"""A MATPOWER case as a DC dispatch: buses are areas, and branches are ties with a reactance."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from math import inf, isfinite, radians
from operator import itemgetter
from pathlib import Path

from dispatchlab.case import Case, Segment, Tie, Unit
from dispatchlab.case.faults import InvalidCaseError
from dispatchlab.case.network_rules import SMALLEST_REACTANCE
from dispatchlab.case.quantities import QUANTITIES
from dispatchlab.errors import InputError
from dispatchlab.readers.curves import Curve, extended, is_convex
from dispatchlab.readers.matlab import Row, Variable, read_fields
from dispatchlab.readers.tables.cells import text
from dispatchlab.readers.tables.table import Report
from dispatchlab.readers.text import read_text
from dispatchlab.readers.unlimited_units import stand_in_limits

# The columns that a DC model reads, by MATPOWER's names for them.
_COLUMNS = {
    "bus": {"BUS_I": 0, "BUS_TYPE": 1, "PD": 2, "GS": 4},
    "gen": {"GEN_BUS": 0, "GEN_STATUS": 7, "PMAX": 8, "PMIN": 9},
    "branch": {"F_BUS": 0, "T_BUS": 1, "BR_X": 3, "RATE_A": 5, "TAP": 8, "SHIFT": 9, "STATUS": 10},
    "gencost": {"MODEL": 0, "STARTUP": 1, "SHUTDOWN": 2, "NCOST": 3},
}
_NO_LIMIT = {"RATE_A": inf, "PMAX": inf, "PMIN": -inf}
_LARGEST_LIMIT = QUANTITIES["limit"].high
_ANGLE_LIMITS = slice(11, 13)
_REFERENCE, _ISOLATED = 3, 4
_PIECEWISE, _POLYNOMIAL = 1, 2
_USER_EXTENSIONS = ("A", "l", "u", "N", "fparm", "H", "Cw", "z0", "zl", "zu")
# MATPOWER's toggle_ functions, PowerModels or MatACDC solve with these, and MATPOWER alone without.
_EXTENSIONS = {
    "dclinecost": "costs of DC lines",
    "if": "interface limits",
    "reserves": "reserves",
    "softlims": "soft limits",
    "storage": "storage",
    "switch": "switches",
    "dcbus": "a DC grid",
    "busdc": "a DC grid",
}
# F_BUS, T_BUS, BR_STATUS, PMIN, PMAX, LOSS0 and LOSS1.
_DCLINE = (0, 1, 2, 9, 10, 15, 16)
_GEN_COLUMNS_OF_VERSION_2 = 21
_NO_COSTS = (
    ". This one is for power flow only, and has no costs to dispatch by: add a row for each "
    "generator, such as [2 0 0 3 c2 c1 c0]"
)
_DC_NOTE = (
    "A DC model of one hour with every unit on, as in MATPOWER's DC optimal power flow: it leaves "
    "out losses, voltage magnitudes, reactive power and its cost, ramps and start-up costs."
)


def read_matpower(path: Path, name: str, notes: list[str]) -> Case:
    source = str(path)
    values = read_fields(read_text(path, notes), source, notes)
    network = _Network(source, values, Report(notes=[*notes, _DC_NOTE]))
    demand = network.demand()
    units = dict(network.units(demand))
    lines = tuple(network.ties(demand))
    ties = (*lines, *network.dc_lines(demand))
    units = network.within_limits(units, demand, ties)
    report = network.report
    if not report.faults:
        report.notes += network.remarks(network.islands(demand, lines))
    try:
        case = Case(
            units=units,
            demand=demand,
            ties=ties,
            base_mva=network.base_mva,
            name=name,
            notes=tuple(report.notes),
        )
    except InvalidCaseError as error:
        for fault in error.found:
            table = "units" if fault.table == "curves" else fault.table
            network.fault(network.lines.get((table, fault.key)), str(fault))
    report.raise_faults()
    return case


def _as_text(variable: Variable) -> str:
    if isinstance(variable.value, str):
        return variable.value
    return " ".join(text(number) for _, row in variable.rows() for number in row)


class _Network:
    def __init__(self, source: str, values: Mapping[str, Variable], report: Report) -> None:
        self.source, self.values, self.report = source, values, report
        self.lines: dict[tuple[str, str | None], int] = {}
        self.bus_types: dict[str, float] = {}
        self.bus_names: dict[float, str] = {}
        self.concave_lines: list[int] = []
        self.switch_lines: list[int] = []
        self.left_out: Counter[str] = Counter()
        if missing := [key for key in ("baseMVA", *_COLUMNS) if key not in values]:
            lack = f"a MATPOWER case needs mpc.{', mpc.'.join(missing)}"
            raise InputError(f"{source}: {lack}{_NO_COSTS if missing == ['gencost'] else ''}")
        if (version := values.get("version")) and (stated := _as_text(version)) not in ("1", "2"):
            self.fault(version.line, f"version '{stated}' is not known: 1 and 2 are read")
        for key in _USER_EXTENSIONS:
            if key in values and values[key].rows():
                self.fault(values[key].line, f"mpc.{key}: user constraints and costs are not read")
        self._refuse_extensions()
        base = [number for _, row in values["baseMVA"].rows() for number in row]
        if cause := QUANTITIES["base_mva"].objection(base[0] if len(base) == 1 else base):
            self.fault(values["baseMVA"].line, f"baseMVA: {cause}")
        self.matrices = {key: self._matrix(key) for key in _COLUMNS}
        report.raise_faults()
        self.base_mva = base[0]
        self.is_version_1 = self._is_version_1()

    def fault(self, line: int | None, cause: str) -> None:
        self.report.faults.append(f"{self.source}{f', line {line}' if line else ''}: {cause}")

    def _refuse_extensions(self) -> None:
        told = set()
        for key, variable in self.values.items():
            if (field := key.partition(".")[0]) not in _EXTENSIONS or field in told:
                continue
            if variable.rows():
                told.add(field)
                self.fault(
                    variable.line,
                    f"mpc.{field}: the case would be solved without its {_EXTENSIONS[field]}. If "
                    "you want that, as in MATPOWER with no extension, remove the field. Otherwise "
                    "remove it, export the case, and add to its tables",
                )

    def _is_version_1(self) -> bool:
        """By the rules of MATPOWER's loadcase. Such a case has flows where 2 has angle limits."""
        width = max((len(row) for _, row in self.matrices["gen"]), default=0)
        if not (version := self.values.get("version")):
            return width < _GEN_COLUMNS_OF_VERSION_2
        if _as_text(version) == "1" and width > _GEN_COLUMNS_OF_VERSION_2:
            cause = f"gen has {width} columns, as in version 2, but the case is of version 1"
            self.fault(self.values["gen"].line, f"{cause}: return mpc, with mpc.version = '2'")
        return _as_text(version) == "1"

    def _matrix(self, key: str) -> list[Row]:
        rows = self.values[key].rows()
        widths = Counter(len(row) for _, row in rows)
        usual = max(*_COLUMNS[key].values(), *(w - 1 for w, _ in widths.most_common(1))) + 1
        read = itemgetter(*_COLUMNS[key].values())
        for line, row in rows:
            # A cost row states its own length, so it can do without padding.
            if len(row) != usual and (key != "gencost" or len(row) < len(_COLUMNS[key])):
                self.fault(line, f"this row of {key} has {len(row)} columns, not {usual}")
                continue
            for column, at in () if isfinite(sum(read(row))) else _COLUMNS[key].items():
                if not (isfinite(row[at]) or row[at] == _NO_LIMIT.get(column)):
                    self.fault(line, f"{key}, column {column}: must be a finite number")
        return rows

    def _read(self, key: str) -> Iterator[tuple[int, tuple[float, ...], list[float]]]:
        """Each row's line, the columns that a DC model reads, and the whole row."""
        read = itemgetter(*_COLUMNS[key].values())
        return ((line, read(row), row) for line, row in self.matrices[key])

    def demand(self) -> dict[str, tuple[float, ...]]:
        """A shunt's conductance draws its MW at the voltage of 1 per unit that DC assumes."""
        demand: dict[str, tuple[float, ...]] = {}
        for line, (number, kind, load, shunt), _ in self._read("bus"):
            if (bus := text(number)) in self.bus_types:
                self.fault(line, f"bus {bus} is already in line {self.lines['demand', bus]}")
            if kind not in (1, 2, _REFERENCE, _ISOLATED):
                self.fault(line, f"bus, column BUS_TYPE: {kind:g} must be 1, 2, 3 or 4")
            self.bus_types[bus], self.lines["demand", bus] = kind, line
            self.bus_names[number] = bus
            if kind == _ISOLATED:
                self.left_out["isolated buses, with their load"] += 1
            else:
                demand[bus] = (load + shunt,)
        return demand

    def _bus(self, line: int, number: float) -> str:
        if (bus := self.bus_names.get(number)) is None:
            bus = text(number)
            self.fault(line, f"there is no bus {bus}")
        return bus

    def units(self, buses: Mapping[str, object]) -> Iterator[tuple[str, Unit]]:
        """Units are named by their row. Any second block of cost rows is for reactive power."""
        count, costs = len(self.matrices["gen"]), self.matrices["gencost"]
        if len(costs) not in (count, 2 * count):
            cause = f"gencost has {len(costs)} rows for {count} generators"
            self.fault(self.values["gencost"].line, cause)
            self.report.raise_faults()
        for at, (line, (number, status, p_max, p_min), _) in enumerate(self._read("gen")):
            bus, name = self._bus(line, number), str(at + 1)
            if status <= 0 or bus not in buses:
                self.left_out["generators out of service"] += 1
                continue
            self.lines["units", name] = line
            coefficients, curve = self._cost(*costs[at])
            segment = Segment(p_min, p_max, coefficients[0], coefficients[1], coefficients[2])
            yield name, Unit((segment,), bus, curve)

    def within_limits(
        self, units: dict[str, Unit], demand: Mapping[str, tuple[float, ...]], ties: tuple[Tie, ...]
    ) -> dict[str, Unit]:
        """The units with finite limits, and with curves that reach them."""
        limited = dict(stand_in_limits(units, demand, ties))
        if unbounded := [g for g, unit in limited.items() if unit.p_max - unit.p_min == inf]:
            cause = "nothing in the network bounds this generator: state finite limits"
            for name in unbounded:
                self.fault(self.lines["units", name], f"gen, columns PMAX and PMIN: {cause}")
            self.report.raise_faults()
        if limited:
            self.report.notes.append(
                f"{len(limited)} generator(s) have an infinite PMAX or PMIN. Each is given a "
                "finite limit that this demand and these branches do not let it reach."
            )
        return {
            name: replace(u, curve=extended(u.curve, u.p_min, u.p_max)) if u.curve else u
            for name, u in (units | limited).items()
        }

    def _cost(self, line: int, row: list[float]) -> tuple[list[float], Curve]:
        model, count = row[0], row[3]
        length = 2 * count if model == _PIECEWISE else count
        none = [0.0, 0.0, 0.0]
        if model not in (_PIECEWISE, _POLYNOMIAL):
            self.fault(line, f"gencost, column MODEL: {model:g} must be 1 or 2")
        elif not (count.is_integer() and 2 * (model == _PIECEWISE) <= length <= len(row) - 4):
            self.fault(line, f"gencost, column NCOST: {count:g} does not fit the row")
        elif any(row[4 + int(length) :]):
            self.fault(line, f"gencost: NCOST is {count:g}, but more follows than padding zeros")
        elif model == _PIECEWISE:
            numbers = row[4 : 4 + int(length)]
            curve = tuple(zip(numbers[::2], numbers[1::2], strict=True))
            if all(left[0] < right[0] for left, right in pairwise(curve)):
                self.concave_lines += [] if is_convex(curve) else [line]
                return none, curve
            self.fault(line, "gencost: the points must be in rising order of MW")
        else:
            padded = none + row[4 : 4 + int(length)]
            if not any(padded[:-3]):
                return padded[-3:], ()
            self.fault(line, "gencost: a polynomial above the second degree is not supported")
        return none, ()

    def ties(self, buses: Mapping[str, object]) -> Iterator[Tie]:
        count = 0
        for line, (start, end, x, rating, tap, shift, status), row in self._read("branch"):
            ends = self._bus(line, start), self._bus(line, end)
            if status <= 0 or ends[0] not in buses or ends[1] not in buses:
                self.left_out["branches out of service"] += 1
                continue
            if start == end:
                self.left_out["branches from a bus to itself"] += 1
                continue
            count += 1
            self.lines["ties", str(count)] = line
            reactance = x * (tap or 1.0)
            if 0 < abs(reactance) < SMALLEST_REACTANCE:
                self.switch_lines.append(line)
                reactance = 0.0
            limit = rating if 0 != rating < _LARGEST_LIMIT else inf
            angles = [] if self.is_version_1 else row[_ANGLE_LIMITS]
            low, high = self._flow_within_angles(line, angles, reactance, shift)
            forward, reverse = min(limit, high), min(limit, -low)
            forced = low if low > 0 else high if high < 0 else None
            if forced:
                # The limit against a forced flow is never reached, so one limit serves both ways.
                forward = reverse = max(forward, reverse)
            if forced and abs(forced) > limit:
                cause = f"force a flow of {abs(forced):g} MW, above RATE_A: widen one or the other"
                self.fault(line, f"branch, columns ANGMIN and ANGMAX: {cause}")
                forced = None
            uneven = None if reverse == forward else reverse
            yield Tie(*ends, forward, 0.0, reactance, shift, uneven, forced)

    def dc_lines(self, buses: Mapping[str, object]) -> Iterator[Tie]:
        """As with MATPOWER's toggle_dcline, where loss = LOSS0 + LOSS1 × flow."""
        for line, row in self.values["dcline"].rows() if "dcline" in self.values else ():
            if len(row) > _DCLINE[2] and row[_DCLINE[2]] <= 0:
                self.left_out["DC lines out of service"] += 1
                continue
            if len(row) <= _DCLINE[-1]:
                self.fault(
                    line, f"this row of dcline has {len(row)} columns, not {_DCLINE[-1] + 1}"
                )
                continue
            start, end, _, low, high, constant, share = (row[at] for at in _DCLINE)
            ends = self._bus(line, start), self._bus(line, end)
            if constant or (share and low < 0):
                cause = "a tie loses only a share of what it sends: set LOSS0 to 0, and with LOSS1"
                self.fault(line, f"dcline: {cause} give each direction a row with a PMIN of 0")
            elif all(bus in buses for bus in ends):
                forced = low if low > 0 else high if high < 0 else None
                tie = Tie(*ends, max(high, 0.0), reverse_limit=max(-low, 0.0), forced_flow=forced)
                yield replace(tie, efficiency=1 - share)

    def _flow_within_angles(
        self, line: int, limits: list[float], reactance: float, shift: float
    ) -> tuple[float, float]:
        """In a DC model, a limit on the angle across a branch is a limit on its flow."""
        lowest, highest = [*limits, inf][:2] if any(limits) else (0.0, 0.0)
        # As in MATPOWER's makeAang, a 0 is a limit like any other, unless both limits are 0.
        if lowest == highest == 0 or (lowest <= -360 and highest >= 360):
            return -inf, inf
        lowest = -inf if lowest < -360 else lowest
        highest = inf if highest > 360 else highest
        # Without a reactance, the angle across the branch is its shift whatever flows.
        if not (lowest <= highest if reactance else lowest <= shift <= highest):
            cause = f"no flow puts the angle between {lowest:g} and {highest:g} degrees: widen them"
            self.fault(line, f"branch, columns ANGMIN and ANGMAX: {cause}")
        elif reactance:
            low, high = (
                self._flow(lowest - shift, reactance),
                self._flow(highest - shift, reactance),
            )
            return (low, high) if reactance > 0 else (high, low)
        return -inf, inf

    def _flow(self, degrees: float, reactance: float) -> float:
        flow = self.base_mva * radians(degrees) / reactance
        return flow if abs(flow) <= _LARGEST_LIMIT else flow * inf

    def islands(self, buses: Mapping[str, object], ties: tuple[Tie, ...]) -> int:
        """Their number. MATPOWER fixes the angle of every reference bus, and a case cannot."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        place, references = {bus: at for at, bus in enumerate(buses)}, dict[int, str]()
        ends = [place[tie.from_area] for tie in ties], [place[tie.to_area] for tie in ties]
        links = coo_array(([1.0] * len(ties), ends), shape=(len(place), len(place)))
        count, island = connected_components(links, directed=False)
        for bus in (bus for bus in buses if self.bus_types[bus] == _REFERENCE):
            if (first := references.setdefault(island[place[bus]], bus)) != bus:
                cause = f"bus {first} is already the reference of this island: give this one type 2"
                self.fault(self.lines["demand", bus], f"bus, column BUS_TYPE: {cause}")
        return int(count)

    def remarks(self, islands: int) -> Iterator[str]:
        if self.left_out:
            yield f"Left out: {'; '.join(f'{k}: {n}' for k, n in self.left_out.items())}."
        if self.is_version_1 and any(row[_ANGLE_LIMITS] for _, row in self.matrices["branch"]):
            yield (
                "By MATPOWER's rules the case is of version 1, where columns 12 and 13 of branch "
                "are flows. For angle limits there, return mpc, with mpc.version = '2'."
            )
        if self.concave_lines:
            yield (
                f"{len(self.concave_lines)} cost curve(s), from line {self.concave_lines[0]}, are "
                "not convex. They are used as they stand, where MATPOWER would take the highest "
                "of their segments' lines."
            )
        if self.switch_lines:
            yield (
                f"{len(self.switch_lines)} branch(es), from line {self.switch_lines[0]}, have a "
                f"reactance below {SMALLEST_REACTANCE:g} per unit, which is too small to solve "
                "with. It is taken as 0, as for a closed switch."
            )
        known = ("version", "baseMVA", "dcline", *_COLUMNS, *_USER_EXTENSIONS)
        if unused := [key for key in self.values if key not in known]:
            yield f"Not used, as in MATPOWER's plain DC model: mpc.{', mpc.'.join(unused)}."
        if has_dc_lines := "dcline" in self.values:
            yield "DC lines in service are ties here, as in MATPOWER only with toggle_dcline."
        if islands > 1 and not has_dc_lines:
            yield f"The network has {islands} islands, and each balances by itself."
