"""A user's component may choose a name that the model uses too. Pyomo would drop the first row."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from dispatchlab.modelling.context import context


@contextmanager
def own_names(m: pyo.Block) -> Iterator[None]:
    """Around a user's component. A row that it displaces comes back under its own name."""
    before = dict(m.component_map())
    yield
    for name, own in list(m.component_map().items()):
        if own is (earlier := before.get(name)):
            continue
        if earlier is not None and earlier.ctype is pyo.Constraint:
            m.del_component(own)
            m.add_component(name, earlier)
            _add_renamed(m, name, own)
        else:
            context(m).own_parts.append((name, own))


def restore_own_parts(m: pyo.Block) -> None:
    """Once the model is whole: those that its later parts displaced."""
    parts = context(m).own_parts
    for name, own in parts:
        if own.parent_block() is None and m.component(name) is not None:
            _add_renamed(m, name, own)
    parts.clear()


def _add_renamed(m: pyo.Block, name: str, own: Any) -> None:
    m.add_component(unique_component_name(m, f"own_{name}"), own)
