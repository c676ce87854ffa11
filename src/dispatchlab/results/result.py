"""What a solve or a verification gives."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.case.devices import DEVICE_KINDS
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.price_table import PriceTable
from dispatchlab.case.reserves import SPINNING
from dispatchlab.case.scenarios import expectation, probabilities
from dispatchlab.results import series
from dispatchlab.results.settlement import Accounts, accounts, with_lost_opportunities
from dispatchlab.strategies.lagrangian_dual import opportunity
from dispatchlab.strategies.lagrangian_dual.market import Market
from dispatchlab.verify import Audit, Violation
from dispatchlab.verify.status import Status, relative_gap

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from dispatchlab.results.congestion import Congestion

FORMAT = 1
Trace = tuple[tuple[float, float | None, float | None], ...]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """Tables are DataFrames with a row a period, and None where there is no schedule.

    `cost` is the verifier's. `trace` holds (seconds, cost, bound) as they improved. `duals` is
    for the rows that a user added to a built model. `pricing` is the kind of the prices, and
    `hull_bound` is the Lagrangian bound at convex-hull ones. `evaluations` is how many schedules a
    search had priced. The tables are views of the arrays in `audit` and `price_table`.

    Where the case has scenarios, figures and tables are expectations, and `scenarios` has each.
    """

    case: Case
    status: Status
    formulation: str | None = None
    slots: dict[str, str] = field(default_factory=dict)
    segments: int | None = None
    solver: str | None = None
    method: str | None = None
    evaluations: int | None = None
    objective: float | None = None
    bound: float | None = None
    error_bound: float | None = None
    diagnosis: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    seconds: dict[str, float] = field(default_factory=dict)
    statistics: dict[str, int] = field(default_factory=dict)
    trace: Trace = ()
    interrupted: bool = False
    duals: dict[str, float] | None = field(default_factory=dict)
    emission_bound: float | None = None
    pricing: str = "fixed"
    hull_bound: float | None = None
    # Those that ran, in order, and the ones that gave the schedule and the bound.
    strategies: tuple[str, ...] = ()
    schedule_from: str | None = None
    bound_from: str | None = None
    audit: Audit | None = None
    price_table: PriceTable = field(default_factory=PriceTable)
    # By source, the most that it could earn alone at the prices. It is infinite where not known.
    most_profits: Floats | None = None
    with_fixed_prices: "Result | None" = None
    # What the audit does not say of each scenario that was solved on its own.
    solved_scenarios: dict[str, "Result"] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"Result({self.case.name!r}, {self.status}, cost={self.cost}, bound={self.bound})"

    def _repr_html_(self) -> str:
        return str(import_module("dispatchlab.results.report.notebook").result_html(self))

    @property
    def problem(self) -> str:
        return self.case.problem

    @property
    def timestamps(self) -> list[str] | None:
        """When each period starts, in ISO 8601. Tables are still indexed by period."""
        return [moment.isoformat() for moment in self.case.timestamps] or None

    @property
    def verified(self) -> bool:
        """Whether there is a schedule that breaks no rule."""
        return self.status in ("optimal", "feasible")

    @property
    def cost(self) -> float | None:
        return self.audit.cost if self.audit else None

    @property
    def gap(self) -> float | None:
        negligible = magnitudes(self.case).negligible_cost
        return relative_gap(self.cost, self.bound, negligible) if self.verified else None

    @property
    def violations(self) -> tuple[Violation, ...]:
        return self.audit.violations if self.audit else ()

    @property
    def period_costs(self) -> list[float] | None:
        return self.audit.period_costs.tolist() if self.audit else None

    @property
    def cost_breakdown(self) -> dict[str, float] | None:
        """Running, start-up, shut-down, transfer, unserved and any others, which sum to `cost`."""
        return {k: float(v.sum()) for k, v in self.audit.costs.items()} if self.audit else None

    @property
    def losses(self) -> list[float] | None:
        return self.audit.losses.tolist() if self.audit else None

    @property
    def reserve_prices(self) -> list[float] | None:
        return None if self.price_table.reserve is None else self.price_table.reserve.tolist()

    @property
    def emission_shadow_price(self) -> float | None:
        """What one more unit of the cap would save."""
        return self.price_table.emission

    @property
    def budget_prices(self) -> dict[str, float] | None:
        """What one more MWh of each unit's budget would save."""
        return self.price_table.budgets

    @property
    def emission(self) -> float | None:
        """Over the horizon, starts included; None where no unit has any."""
        mass = self.audit.emission if self.audit else None
        return None if mass is None else float(mass.sum())

    @property
    def lost_opportunity(self) -> float | None:
        """The total of the settlement's column."""
        lost = [row.get("lost_opportunity") for row in (self.accounts or {}).values()]
        return None if not lost or None in lost else float(sum(filter(None, lost)))

    @property
    def system_lost_opportunity(self) -> float | None:
        """Of cost less `hull_bound`, what falls on the network and the demand, and on no source."""
        lost = self.lost_opportunity
        if lost is None or self.cost is None or self.hull_bound is None or self.case.has_losses:
            return None
        return self.cost - self.hull_bound - lost

    @property
    def binding_contingencies(self) -> dict[str, list[dict[str, Any]]] | None:
        """By contingency, the flows after it that are at a limit, or set an overload."""
        return series.binding_contingencies(self.audit) if self.audit else None

    @cached_property
    def congestion_rent(self) -> float | None:
        """Over the horizon, what demand pays less what sources get, and less the ties' own cost."""
        if self.audit is None or (prices := self.price_table.energy) is None:
            return None
        if self.scenarios:
            return float(self._expected(lambda own: own.congestion_rent) or 0.0)
        return self.congestion.rent(prices) if self.congestion else 0.0

    @cached_property
    def congestion(self) -> "Congestion | None":
        """The state of the ties as arrays, where there are ties and a schedule."""
        if self.audit is None or not self.case.ties:
            return None
        # SciPy is slow to import, and a case without ties has no use for it.
        from dispatchlab.results.congestion import Congestion

        return Congestion(self.case, self.audit, self.price_table)

    @cached_property
    def part_arrays(self) -> dict[str, Floats] | None:
        """`price_parts`, each with a row an area."""
        if self.audit is None or (prices := self.price_table.energy) is None:
            return None
        if self.congestion is None:
            none = np.zeros(prices.shape)
            return {"energy": prices, "congestion": none, "loss": none}
        if self.scenarios:
            expected: dict[str, Floats] | None = self._expected(lambda own: own.part_arrays)
            return expected
        from dispatchlab.results.price_parts import price_parts

        return price_parts(self.congestion, prices)

    @cached_property
    def scenarios(self) -> dict[str, "Result"]:
        """By name, each scenario's own verified schedule, with the costs of the shared starts."""
        if self.audit is None:
            return self.solved_scenarios
        how = ("formulation", "slots", "segments", "solver", "seconds", "strategies")
        return {
            name: replace(
                self.solved_scenarios.get(name) or Result(case=self.case, status="feasible"),
                case=self.case.scenario(name),
                status="violated" if own.violations else "feasible",
                audit=own,
                price_table=self.price_table.scenarios.get(name) or PriceTable(),
                # A shared unit could not have followed the prices of one scenario.
                most_profits=np.full(1, np.inf),
                **{key: getattr(self, key) for key in how},
            )
            for name, own in self.audit.scenarios.items()
        }

    @cached_property
    def devices(self) -> "dict[str, dict[str, DataFrame]] | None":
        """By table and then by device, the series that it has beside its output."""
        if self.audit is None:
            return None
        nested = self._device_series().items()
        return {table: self._tables(own or {}, "quantity") for table, own in nested}

    @property
    def storage(self) -> "dict[str, DataFrame] | None":
        """By store, its charge and discharge in MW, and its energy after each period."""
        return None if self.devices is None else self.devices["storage"]

    @cached_property
    def reserves(self) -> "dict[str, DataFrame] | None":
        """By product, the MW of each unit or device that may hold it."""
        audit = self.audit
        return None if audit is None else self._tables(series.reserves(self.case, audit), "unit")

    @cached_property
    def product_prices(self) -> "DataFrame | None":
        return self._table("product_prices", "product")

    @cached_property
    def shortfall(self) -> "DataFrame | None":
        return self._table("shortfall", "product")

    @cached_property
    def overload(self) -> "DataFrame | None":
        """For the ties with an overload price, each period's worst excess in MW."""
        return self._table("overload", "tie")

    @cached_property
    def dispatch(self) -> "DataFrame | None":
        return self._table("dispatch", "unit")

    @cached_property
    def commitment(self) -> "DataFrame | None":
        return self._table("commitment", "unit")

    @cached_property
    def fuel(self) -> "DataFrame | None":
        """For the units that have fuels; None while a unit is off."""
        return self._table("fuel", "unit")

    @cached_property
    def prices(self) -> "DataFrame | None":
        return self._table("prices", "area")

    @cached_property
    def line_prices(self) -> "DataFrame | None":
        """For the ties that bind, what one more MW of all a tie's limits would save, per MWh."""
        return self._table("line_prices", "tie")

    @cached_property
    def price_parts(self) -> "dict[str, DataFrame] | None":
        """`energy`, `congestion` and `loss`, which add up to `prices`."""
        parts = self._part_series()
        return None if parts is None else self._tables(parts, "area")

    @cached_property
    def unserved(self) -> "DataFrame | None":
        return self._table("unserved", "area")

    @cached_property
    def surplus(self) -> "DataFrame | None":
        return self._table("surplus", "area")

    @cached_property
    def flows(self) -> "DataFrame | None":
        """A column a tie, in the case's order, positive from the first area to the second."""
        if self.audit is None or self.audit.schedule.flows is None:
            return None
        names = [tie.name or f"{tie.from_area} → {tie.to_area}" for tie in self.case.ties]
        return series.frame(self.case, names, self.audit.schedule.flows + 0.0, "tie")

    @cached_property
    def settlement(self) -> "DataFrame | None":
        """A row a unit or device: energy, cost, revenue, make-whole payment, lost opportunity."""
        import pandas as pd

        if (rows := self.accounts) is None:
            return None
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("unit")

    def repriced(self, pricing: str, *, time_limit: float = 300.0) -> "Result":
        """The same schedule, settled at the case's `fixed`, `relaxed` or `convex-hull` prices."""
        result: Result = import_module("dispatchlab.solving.pricing").repriced(
            self, pricing, time_limit
        )
        return result

    def plot(
        self,
        kind: str = "dispatch",
        *,
        period: int | None = None,
        units: Sequence[str] | None = None,
    ) -> "Figure":
        """A Matplotlib figure: `dispatch`, `commitment`, `curves`, `flows`, `network`, `storage`,
        `emission`, `reserves`, `security`, `profiles`, `budgets`, `duration`, `heatmap`, `monthly`,
        `prices`, `scenarios` or `progress`.

        `period` picks one for the dispatch, the curves, the flows, the network or the security.
        `units` picks stores, or the units of the curves, the profiles, the duration curves or the
        heat map.
        """
        from dispatchlab.results.plots.catalogue import picture

        return picture(self, kind, period, units)

    def to_pypsa(self, network: Any) -> None:
        """Write the schedule, flows, storage levels, statuses and prices into the `pypsa.Network`
        that the case was read from, where its own `optimize` would put them.
        """
        from dispatchlab.readers.pypsa.write_back import write_back

        write_back(self, network)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of the result, which `load_result` reads."""
        from dispatchlab.readers.json_case import tables_document

        tables = tables_document(self.case)
        return {**self.answer(), "case_tables": tables}

    def answer(self) -> dict[str, Any]:
        """That document without the case."""
        plain = (
            *("problem", "formulation", "slots", "segments", "solver", "method", "status", "cost"),
            *("period_costs", "cost_breakdown", "objective", "bound", "gap", "error_bound"),
        )
        tables = ("dispatch", "commitment", "fuel", "prices", "unserved", "surplus")
        return {
            "format": FORMAT,
            "case": self.case.name,
            "currency": self.case.currency,
            **{key: getattr(self, key) for key in plain},
            "timestamps": self.timestamps,
            **{key: self.named_series(key) for key in tables},
            "line_prices": self.named_series("line_prices"),
            "price_parts": self._part_series(),
            "congestion_rent": self.congestion_rent,
            "reserve_prices": self.reserve_prices,
            **{key: self.named_series(key) for key in ("product_prices", "shortfall", "overload")},
            "reserves": self.audit and series.reserves(self.case, self.audit),
            **self._device_series(),
            **{
                key: getattr(self, key)
                for key in ("emission", "emission_bound", "emission_shadow_price")
            },
            "budget_prices": self.budget_prices,
            "binding_contingencies": self.binding_contingencies,
            "duals": self.duals,
            "flows": self.flow_records(),
            "losses": self.losses,
            "settlement": self.accounts,
            **{
                key: getattr(self, key)
                for key in ("pricing", "hull_bound", "lost_opportunity", "system_lost_opportunity")
            },
            "tolerance": self.audit and self.audit.tolerance,
            "violations": [asdict(violation) for violation in self.violations],
            "diagnosis": list(self.diagnosis),
            "notes": list(self.notes),
            "strategies": list(self.strategies),
            "schedule_from": self.schedule_from,
            "bound_from": self.bound_from,
            "statistics": self.statistics,
            "evaluations": self.evaluations,
            "trace": [list(point) for point in self.trace],
            "seconds": self.seconds,
            **({"scenarios": self._scenario_answers()} if self.case.scenarios else {}),
        }

    def _scenario_answers(self) -> dict[str, dict[str, Any]]:
        weights = probabilities(self.case)
        return {s: {"probability": weights[s], **own.answer()} for s, own in self.scenarios.items()}

    def unproven(self) -> "Result":
        """Without the bounds and the prices."""
        unbounded = replace(self.unpriced(), bound=None, bound_from=None, error_bound=None)
        return replace(unbounded, emission_bound=None, trace=())

    def unpriced(self) -> "Result":
        return replace(
            self,
            pricing="fixed",
            hull_bound=None,
            most_profits=None,
            with_fixed_prices=None,
            price_table=PriceTable(),
            solved_scenarios={},
        )

    def _table(self, key: str, heading: str) -> "DataFrame | None":
        named = self.named_series(key)
        return None if named is None else series.frame(self.case, named, named.values(), heading)

    def _tables(self, nested: dict[str, series.Series], heading: str) -> "dict[str, DataFrame]":
        return {k: series.frame(self.case, own, own.values(), heading) for k, own in nested.items()}

    def _expected(self, figure: "Callable[[Result], Any]") -> Any:
        each = {name: figure(own) for name, own in self.scenarios.items()}
        return expectation(each, probabilities(self.case))

    def _part_series(self) -> dict[str, series.Series] | None:
        if (parts := self.part_arrays) is None:
            return None
        return {name: series.by_area(self.case, own + 0.0) or {} for name, own in parts.items()}

    def _device_series(self) -> dict[str, dict[str, series.Series] | None]:
        kinds, audit = (kind for kind in DEVICE_KINDS if len(kind.series) > 1), self.audit
        return {k.table: series.devices(self.case, audit, k) if audit else None for k in kinds}

    def _paid_for_products(self) -> dict[str, Floats] | None:
        if self.price_table.products is not None or self.price_table.reserve is None:
            return self.price_table.products
        return {SPINNING: self.price_table.reserve} if any(self.case.reserve) else {}

    def named_series(self, key: str) -> series.Series | None:
        case, audit = self.case, self.audit
        if audit is None:
            return None
        makers: dict[str, Callable[[], series.Series | None]] = {
            "dispatch": lambda: series.dispatch(case, audit),
            "commitment": lambda: series.commitment(case, audit),
            "fuel": lambda: series.fuel(case, audit),
            "prices": lambda: series.by_area(case, self.price_table.energy),
            "line_prices": lambda: self.congestion.binding_prices() if self.congestion else {},
            "unserved": lambda: series.by_area(case, audit.schedule.unserved),
            "surplus": lambda: series.by_area(case, audit.schedule.surplus),
            "product_prices": lambda: series.by_name(self._paid_for_products()),
            "shortfall": lambda: series.by_name(audit.shortfall),
            "overload": lambda: series.overload(case, audit),
        }
        return makers[key]()

    def flow_records(self) -> list[dict[str, Any]] | None:
        if self.audit is None or self.audit.schedule.flows is None:
            return None
        ties = self.congestion
        return series.flows(self.case, ties.flows, ties.loading) if ties else []

    def price_vector(self, market: Market) -> Floats:
        assert self.price_table.energy is not None
        reserve = market.own_prices(self._paid_for_products() or {})
        return market.priced(self.price_table.energy, reserve, self.emission_shadow_price or 0.0)

    @cached_property
    def accounts(self) -> Accounts | None:
        case, audit, most = self.case, self.audit, self.most_profits
        if audit is None or self.price_table.energy is None:
            return None
        if self.scenarios:
            return dict(self._expected(lambda own: own.accounts))
        rows = accounts(case, audit, self.price_table.energy, self._paid_for_products() or {})
        if most is None and self.verified and opportunity.is_quick(case):
            market = Market.of(case)
            most = opportunity.most_profits(market, self.price_vector(market))
        if most is None or not np.isfinite(most).all():
            return rows
        return with_lost_opportunities(case, audit, rows, most, self.emission_shadow_price or 0.0)
