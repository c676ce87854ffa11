"""Headings of a table of units that mean different things in different books.

The other headings may settle what one means. The figures only choose what to suggest.
"""

import re
from collections.abc import Mapping, Sequence

from dispatchlab.case.quantities import QUANTITIES
from dispatchlab.readers.tables import cells, labels
from dispatchlab.readers.tables.column import Column
from dispatchlab.readers.tables.equations import is_equation
from dispatchlab.readers.tables.headings import split
from dispatchlab.readers.tables.schema import COSTS, FUEL_USE, LETTERS, NOTE
from dispatchlab.readers.tables.spellings import PRICE, SERIAL_NUMBER
from dispatchlab.readers.tables.table import Table

_AFFIX = "(?:fuel)?(?:cost)?(?:coef(?:f|ficient)?)?"
_LETTER = re.compile(f"{_AFFIX}([a-g]|alpha|beta|gamma|[αβγ]|a[012])[ig]?{_AFFIX}")
_OTHER_LETTERS = (("alpha", "beta", "gamma"), ("α", "β", "γ"), ("a0", "a1", "a2"))
_EXPONENTIAL = {"e_exp": "(?:zeta|xi|eta|[ζξη])i?", "e_rate": "(?:lambda|delta|[λδ])i?"}
_COLD_HOURS = (
    "cshi?|csth?|cshours?|t?cold(?:start(?:up)?)?(?:time|hours?|hrs?)|tcold|coldstart|cold|cshrs?"
)
_COLD = ("cold", "coldstart")
_INITIAL_STATE = "(?:ini|init|initial)(?:on)?(?:state|status|st|condition|time|commitment)"
_STATE = f"{_INITIAL_STATE}|status|state|is|ini|init|initial|[ut]0|u(?:ini|init)|initialon"
_SIGNED = re.compile(r".*\^\{?[-+−]\}?\$?")
_NAMES = "(?:resource|tech|technology|asset|station|source)(?:name)?"
_POWERS = {"c2": r".+/.*wh?2.*", "c1": r".+/(?:h/)?[kmg]w(?:/?h)?", "c0": r"k?\$(?:/h)?"}
# A column that has no effect without one of these others.
_PARTNERS = {
    "cold_startup_cost": ("cold_after", "hot_beyond_min_down"),
    "hot_beyond_min_down": ("cold_startup_cost",),
    "heat_rate": ("fuel_price",),
    "fuel_equation": ("fuel_price",),
    "fuel_price": FUEL_USE,
}


class Conventions:
    """`order` says what a, b and c stand for, if the user has said."""

    def __init__(self, table: Table, columns: Sequence[Column], order: Mapping[str, str]) -> None:
        self.table, self.columns, self.order = table, columns, order
        self.letters: dict[str, Column] = {}
        for column in self._open():
            if (found := _LETTER.fullmatch(column.word)) and column.figures:
                self.letters.setdefault(found[1], column)

    def apply(self) -> None:
        self._signed_symbols()
        self._coefficients()
        self._equations()
        self._valve_points()
        self._emissions()
        self._prices()
        self._cold_starts()
        self._initial_state()
        self._serial_numbers()
        self._names()

    def drop_lone_partners(self) -> None:
        """Under our own name, such a column is refused row by row."""
        for column in self.columns:
            partners = _PARTNERS.get(key := column.key or column.hint or "", ())
            if partners and not (self._has(*partners) or column.is_chosen or column.heading == key):
                column.suspect(None, f"as {key} it would need a column {partners[0]}")

    def _open(self, pattern: str = ".*") -> list[Column]:
        unsettled = (c for c in self.columns if not (c.key or c.hint or c.doubt))
        return [column for column in unsettled if re.fullmatch(pattern, column.word)]

    def _has(self, *keys: str) -> bool:
        return any((column.key or column.hint) in keys for column in self.columns)

    def _signed_symbols(self) -> None:
        """Without its sign, C^{+} would pass for the cost C."""
        for column in self._open("[rc][gi]?"):
            if _SIGNED.fullmatch(split(column.heading)[0]):
                ramp = "a limit on reserve, for the offers table, or else ramp_up or ramp_down"
                meaning = ramp if column.word[0] == "r" else "a price of reserve or regulation"
                column.suspect(None, f"it may be {meaning}")
                self.letters = {k: c for k, c in self.letters.items() if c is not column}

    def _coefficients(self) -> None:
        given = {letter: self.letters[letter] for letter in LETTERS if letter in self.letters}
        order = self.order
        if not order and given.keys() - {"c"} and self._read_by_units(given):
            given = {}
        if order:
            # Cells that are no numbers are for the parser to refuse.
            given = {k: column for k in LETTERS for column in self._open(f"{k}i?")[:1]} | given
            if not given:
                cause = "coefficients gives the order of a, b and c, but none is a column"
                self.table.fault(None, None, cause)
            for letter, column in given.items():
                if (term := _term(column)) in ("c2", "c1") and term != order[letter]:
                    cause = f"is {term} by its unit, and {order[letter]} by --coefficients"
                    self.table.fault(None, column.heading, f"{cause}: leave that option out")
        elif given.keys() - {"c"} and not self._has("c2", "c1"):
            # A lone c is no polynomial, and usually stands for a cost per MWh.
            order = dict(zip(LETTERS, _likely_order(*map(given.get, LETTERS)), strict=True))
            self._ask_for_order(given, order)
        for letter, column in given.items() if order else ():
            column.read_as(order[letter])
        for letters in _OTHER_LETTERS:
            trio = [self.letters[letter] for letter in letters if letter in self.letters]
            if len(trio) == len(letters) and not self._has(*COSTS):
                for column, key in zip(trio, _likely_order(*trio), strict=True):
                    column.suspect(key)
        # With no a0, the subscripts can hardly be anything but the powers of P.
        if {"a1", "a2"} <= self.letters.keys() and not (self._has("c2", "c1") or self._open("a3")):
            self.letters["a1"].suspect("c1")
            self.letters["a2"].suspect("c2")

    def _read_by_units(self, given: Mapping[str, Column]) -> bool:
        """Units such as $/MWh and $/MW²h say which term each letter is."""
        terms = {letter: term for letter, column in given.items() if (term := _term(column))}
        powers = {*terms.values()} - {"c0"}
        if not powers or len({*terms.values()}) < len(terms) or self._has(*powers):
            return False
        usual = (dict(zip(LETTERS, order, strict=True)) for order in (COSTS, COSTS[::-1]))
        if len(terms) < len(given) and any(terms.items() <= order.items() for order in usual):
            return False
        for letter, column in given.items():
            if letter in terms:
                column.read_as(terms[letter])
                self.table.note(f"'{column.heading}' is read as {terms[letter]}, by its unit.")
            else:
                cure = "state its unit too, or name it c2, c1 or c0"
                self.table.fault(None, column.heading, f"the letters are in no usual order: {cure}")
                column.key = NOTE
        return True

    def _equations(self) -> None:
        for column in self._open(".*(?:cost|heat|fuel|curve|equation|function).*"):
            if not any(map(is_equation, column.cells[:100])):
                continue
            is_fuel = re.search("heat|fuel|input", column.word) and "cost" not in column.word
            key = "fuel_equation" if is_fuel else "cost_equation"
            if not self._has(key):
                column.suspect(key, f"if it gives the {key[:4]} per hour, and not per MWh")

    def _ask_for_order(self, given: Mapping[str, Column], order: Mapping[str, str]) -> None:
        cures = self.table.report.cures
        cures.coefficients = ",".join(order.values())
        readings = ["a P² + b P + c (c2,c1,c0)", "a + b P + c P² (c0,c1,c2)"]
        likely, other = readings if order["a"] == "c2" else reversed(readings)
        self.table.curable(
            ", ".join(column.heading for column in given.values()),
            "books disagree on whether a is the quadratic or the constant term, so --coefficients "
            f"must say. The figures suggest {likely}, and not {other}",
        )

    def _valve_points(self) -> None:
        """Papers write a valve point with e and f or with d and e, and emissions with d, e, f."""
        d, e, f, g = map(self.letters.get, "defg")
        if self._has("valve_e", "valve_f") or not e:
            return
        if f and (d or g):
            e.suspect(
                None,
                "among more letters it may be of emissions (e2, e1, e0), valve_e or valve_f",
            )
        elif f and f.size < min(1, e.size or 1):
            e.read_as("valve_e")
            f.read_as("valve_f")
            self.table.note(f"{e.heading} and {f.heading} are read as valve_e and valve_f.")
        elif (pair := (e, f) if f else (d, e) if d else None) and pair[0].size > pair[1].size:
            pair[0].suspect("valve_e", "the letters may also be of emissions")
            pair[1].suspect("valve_f")

    def _emissions(self) -> None:
        """Beside the costs, Greek letters are usually of emissions, in either order and scaled."""
        if self._has("e2", "e1", "e0"):
            return
        for letters in _OTHER_LETTERS[:2]:
            trio = [column for column in map(self.letters.get, letters) if column in self._open()]
            if len(trio) < len(letters):
                continue
            doubt = "if the letters are of emissions, and have no factor such as 10⁻² before them"
            for column, cost in zip(filter(None, trio), _likely_order(*trio), strict=True):
                column.suspect(cost.replace("c", "e"), doubt)
                doubt = ""
            pair = {key: self._open(pattern) for key, pattern in _EXPONENTIAL.items()}
            for key, found in pair.items() if all(pair.values()) else ():
                found[0].suspect(key)

    def _prices(self) -> None:
        """A bare "Cost" is per MWh, per hour or per unit of fuel. Its label may say which."""
        burns = self._has(*FUEL_USE)
        for column in self._open(PRICE):
            unit = labels.plain(split(column.heading)[1])
            per_energy = re.fullmatch(r".+/[kmg]wh", unit)
            if "fuel" in column.word and (burns or (unit and not per_energy)):
                key, is_certain = "fuel_price", bool(unit and not per_energy)
            else:
                key, is_certain = "c1", bool(per_energy)
            if not column.figures or (unit and key == "c1" and not re.match(r"\$(/mw)?$", unit)):
                key = key if is_certain else ""
            if is_certain and not column.figures:
                column.read_as(key)
            elif key and not self._has(key, *(["cost_equation"] if key == "c1" else [])):
                column.read_as(key) if is_certain else column.suspect(key)
            elif is_certain:
                cure = f"if it is a part of {key}, add the two up in one column"
                if key == "c1" and "fuel" in column.word and self._has("efficiency"):
                    cure += ", after dividing it by the efficiency if it is per MWh of fuel"
                column.suspect(None, cure)
            if column.key == "c1" and "fuel" in column.word and self._has("efficiency"):
                cure = "head it c1 if it is per MWh of output, or divide it by the efficiency first"
                self.table.fault(None, column.heading, f"may be per MWh of fuel: {cure}")

    def _cold_starts(self) -> None:
        if not self._has("cold_after", "hot_beyond_min_down"):
            priced = self._has("cold_startup_cost")
            # Alone, these words could head the cost of a cold start.
            found = [c for c in self._open(_COLD_HOURS) if priced or c.word not in _COLD]
            for column in found[:1]:
                column.suspect(
                    "hot_beyond_min_down",
                    "Kazarlis's cold-start hours add to the minimum down time; hours that count "
                    "from the stop are cold_after",
                )

    def _initial_state(self) -> None:
        for column in self._open(_STATE):
            values = set(column.figures)
            words = {str(cell).strip().casefold() for cell in column.cells[:100]}
            if self._has("initial_hours", "initially_on"):
                return
            if values and 0 not in values and values != {1}:
                is_certain = re.fullmatch(_INITIAL_STATE, column.word) and min(values) < -1
                column.read_as("initial_hours") if is_certain else column.suspect("initial_hours")
            elif column.word not in ("status", "state") and (
                (values and values <= {0, 1}) or words <= {"on", "off", "true", "false"}
            ):
                column.suspect("initially_on")
        # P0 beside P1 is a point of a curve or a coefficient.
        for column in self.columns if self._open("p1") else ():
            if column.word == "p0" and not column.is_chosen:
                column.suspect(None, "beside P1 it may not be initial_output")

    def _serial_numbers(self) -> None:
        for column in self._open(SERIAL_NUMBER.pattern):
            if not self._has("unit") and len(set(map(str, column.cells))) == len(column.cells):
                column.read_as("unit")

    def _names(self) -> None:
        """These head a kind of plant as often as its name."""
        for column in self._open(_NAMES):
            names = {cells.text(cell) for cell in column.cells} - {""}
            if not self._has("unit") and len(names) == len(column.cells):
                column.suspect("unit")


def _term(column: Column) -> str | None:
    """The term of the cost that its unit is of."""
    label = split(column.heading)[1]
    found = (key for key, unit in _POWERS.items() if re.fullmatch(unit, labels.plain(label)))
    return next((key for key in found if labels.factor(label, QUANTITIES[key])), None)


def _likely_order(first: Column | None, middle: Column | None, last: Column | None) -> list[str]:
    """The quadratic term is labelled with a square, or else is by far the smallest."""
    squares = [bool(c and "2" in labels.plain(split(c.heading)[1])) for c in (first, last)]
    sizes = [(column or middle or first or last or Column("", ())).size for column in (first, last)]
    is_falling = squares[0] if any(squares) else sizes[0] <= sizes[1]
    return list(COSTS if is_falling else reversed(COSTS))
