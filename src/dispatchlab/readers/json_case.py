"""pglib-uc files to cases and back, so that a case reads back exactly as it was written.

The format restates a linear cost as a curve and no limit as a slack one, and has no place for a
title. Where that would change the case, its own tables ride along under one extra key, which
other programs pass over. They are used only while the rest of the file still agrees with them.
"""

import json
from pathlib import Path
from typing import Any

from dispatchlab.case import Case
from dispatchlab.case.features import Scope
from dispatchlab.errors import InputError
from dispatchlab.readers.delimited import grid_of_rows
from dispatchlab.readers.files import STAMP
from dispatchlab.readers.pglib_uc import case_of_document
from dispatchlab.readers.pglib_uc_writer import document_of, features_lost_in_pglib
from dispatchlab.readers.tables.assembly import assemble
from dispatchlab.readers.tables.catalogue import SCHEMAS
from dispatchlab.readers.tables.settings import NEWEST_FORMAT, check_format
from dispatchlab.readers.tables.table import Report
from dispatchlab.readers.tables.tabulation import IN_TABLES, settings_of, tables_of
from dispatchlab.readers.text import read_json
from dispatchlab.readers.unitcommitment_jl import is_unitcommitment_jl, read_document

_OWN_KEY = "dispatchlab"


def read_json_case(path: Path, name: str, notes: list[str]) -> Case:
    document = read_json(path, notes, forgives_braces=is_unitcommitment_jl)
    if is_unitcommitment_jl(document):
        return read_document(document, str(path), name, notes)
    if isinstance(document, dict):
        check_format(document.pop("format", 1), str(path))
        document.pop("written_by", None)
    if isinstance(document, dict) and _OWN_KEY in document:
        stated = case_of_tables(document.pop(_OWN_KEY), f"{path}, {_OWN_KEY}", name, notes)
        if not any(features_lost_in_pglib(stated)) and document_of(stated) == document:
            return stated
        notes.append(f"{path} was edited after export, so its key '{_OWN_KEY}' is not used.")
    return case_of_document(document, str(path), name, notes)


def tables_document(case: Case) -> dict[str, Any] | None:
    """The settings and the tables as JSON's own types, or None if they cannot hold the case."""
    if not Scope("a document", IN_TABLES).covers(case):
        return None
    document = {"settings": settings_of(case), **tables_of(case)}
    return dict(json.loads(json.dumps(document, default=float)))


def json_text(case: Case) -> str:
    document = document_of(case)
    if case_of_document(document, case.name, case.name, []) != case:
        document[_OWN_KEY] = tables_document(case)
    document = {"format": NEWEST_FORMAT, "written_by": STAMP, **document}
    return json.dumps(document, allow_nan=False, default=float) + "\n"


def case_of_tables(stated: Any, source: str, name: str, notes: list[str]) -> Case:
    tables = dict(stated) if isinstance(stated, dict) else {}
    settings = tables.pop("settings", None)
    if not (
        isinstance(settings, dict)
        and {"units", "demand"} <= tables.keys() <= SCHEMAS.keys()
        and all(isinstance(rows, list) for rows in tables.values())
        and all(isinstance(row, list) for rows in tables.values() for row in rows)
    ):
        raise InputError(f"{source}: is damaged: remove this key")
    grids = {k: grid_of_rows(f"{source}, {k}", enumerate(rows, 1)) for k, rows in tables.items()}
    return assemble(Case, name, grids, settings, source, Report(notes=list(notes)))
