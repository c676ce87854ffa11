"""Every table of a case. A kind of device brings its own."""

from dispatchlab.case.devices import DEVICE_KINDS, ByKinds
from dispatchlab.readers.tables import networks, profiles, reserves, tie_profiles
from dispatchlab.readers.tables.devices import table_of
from dispatchlab.readers.tables.schema import FIXED_SCHEMAS, Schema


@ByKinds
def WIDE_TABLES() -> dict[str, Schema]:
    wide = {kind.table: table_of(kind).wide() for kind in DEVICE_KINDS}
    wide["profiles"] = profiles.wide_schemas()
    return {f"{table}-{key}": schema for table, own in wide.items() for key, schema in own.items()}


@ByKinds
def SCHEMAS() -> dict[str, Schema]:
    schemas = FIXED_SCHEMAS | {kind.table: table_of(kind).schema() for kind in DEVICE_KINDS}
    schemas |= {"profiles": profiles.schema(), **reserves.SCHEMAS, **networks.SCHEMAS}
    return schemas | {"tie_profiles": tie_profiles.SCHEMA, **WIDE_TABLES}


@ByKinds
def OWNERS() -> dict[str, str]:
    """The tables that may name scenarios, and the column that says whose series a row is in."""
    devices = {kind.table: "unit" for kind in DEVICE_KINDS if SCHEMAS[kind.table].has("scenario")}
    return {"demand": "area", **devices, "profiles": "unit", "requirements": "product"}
