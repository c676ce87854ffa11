"""PyPSA's components, and those of their fields that cannot bear on a dispatch."""

from collections.abc import Iterator

from dispatchlab.errors import InputError
from dispatchlab.readers.pypsa.network import Network, Table, listed
from dispatchlab.readers.strays import misspelt

KINDS = (
    *("buses", "carriers", "generators", "loads", "lines", "transformers", "links"),
    *("storage_units", "stores", "global_constraints", "line_types", "transformer_types"),
    *("shunt_impedances", "processes"),
)
# Maps, and what PyPSA works out for itself.
ASIDES = ("shapes", "sub_networks")
# The series of an earlier solve, or of power flow alone. They are never loaded.
INERT_SERIES = (
    r"[pq]\d*|mu_\w+|\w+_opt|status|start_up|shut_down|maintenance(_start)?|marginal_price|v_ang"
    r"|v_mag_pu(_set)?|q_set|p_dispatch|p_store|state_of_charge|spill|e|loss"
)
_INVESTMENT = (
    "capital_cost overnight_cost discount_rate fom_cost build_year lifetime terrain_factor "
    "max_growth max_relative_growth capital_cost_piecewise_opt state_of_charge_initial_per_period "
    "cyclic_state_of_charge_per_period e_initial_per_period e_cyclic_per_period"
)
_POWER_FLOW = (
    "control generator sub_network q_set v_mag_pu_set v_mag_pu_min v_mag_pu_max v_ang_min g b "
    "x_pu r_pu g_pu b_pu x_pu_eff r_pu_eff v_nom model tap_side f_nom c_per_length i_nom "
    "v_nom_0 v_nom_1 pfe i0 tap_min tap_max"
)
_LABELS = (
    "type carrier x y unit location color nice_name weight length mounting cross_section "
    "references mu co2_emissions"
)
# Each counts only beside a field that is refused.
_DEPENDENT = "maintenance_duration maintenance_pu maintenance_events cyclic_delay"
_OF_LINKS = (
    "start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time up_time_before "
    "down_time_before p_init"
)
_SIZES = [f"{x}_nom_{end}" for x in "pse" for end in ("mod", "min", "max", "set", "opt")]
_INERT = {*" ".join((_INVESTMENT, _POWER_FLOW, _LABELS, _DEPENDENT)).split(), *_SIZES}


def refuse_misspelt_fields(network: Network) -> None:
    """A user's own fields are left out, unless one looks like a field that the table lacks."""
    for kind, table in (("snapshots", network.snapshots), *network.tables.items()):
        static, series = _unread(kind, table)
        for keys, lacking in (
            (static, table.asked - table.static.keys()),
            (series, table.asked_series - table.series.keys()),
        ):
            # A number at the end tells a link's ports, or a user's variants, apart.
            for key in (key for key in keys if not key[-1:].isdigit()):
                if meant := misspelt(key, sorted(lacking)):
                    raise InputError(
                        f"{table.place}, {key}: is no field of PyPSA's, and would be left out: "
                        f"write '{meant}', or give it a name that is less like it"
                    )


def unread_fields(network: Network) -> Iterator[str]:
    for kind, table in network.tables.items():
        static, series = _unread(kind, table)
        if unread := static + [f"{key} (a series)" for key in series]:
            yield (
                f"These fields of {kind} are no part of PyPSA's dispatch, and were left out: "
                f"{listed(unread, 30)}."
            )


def _unread(kind: str, table: Table) -> tuple[list[str], list[str]]:
    """Its static fields and its series that nothing asked for."""
    if not table.names or kind == "shunt_impedances":
        return [], []
    inert = _INERT | set(_OF_LINKS.split() if kind == "links" else ())
    static = [key for key in table.static if key not in table.asked | inert]
    return static, [key for key in table.series if key not in table.asked_series]
