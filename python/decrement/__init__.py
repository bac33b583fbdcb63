"""Decrement: a cause-of-death mortality warehouse.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from decrement.project.version import VERSION

if TYPE_CHECKING:
    from decrement.building.one_analysis import analyse
    from decrement.expressions.annuities.annuity import annuity
    from decrement.expressions.annuities.cash_flows import cash_flows
    from decrement.expressions.annuities.simulation import simulate
    from decrement.expressions.split_gap import split_gap
    from decrement.expressions.standardise import standardise
    from decrement.expressions.user_rates import life_table
    from decrement.expressions.warehouse import Warehouse, connect
    from decrement.expressions.what_if import what_if

__version__ = VERSION
__all__ = [
    "Warehouse",
    "analyse",
    "annuity",
    "cash_flows",
    "connect",
    "life_table",
    "simulate",
    "split_gap",
    "standardise",
    "what_if",
]

# Imported on first use: ibis takes a second to load, and `decrement check` does not wait for it.
_MODULES = {
    "Warehouse": "expressions.warehouse",
    "analyse": "building.one_analysis",
    "annuity": "expressions.annuities.annuity",
    "cash_flows": "expressions.annuities.cash_flows",
    "connect": "expressions.warehouse",
    "life_table": "expressions.user_rates",
    "simulate": "expressions.annuities.simulation",
    "split_gap": "expressions.split_gap",
    "standardise": "expressions.standardise",
    "what_if": "expressions.what_if",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'decrement' has no attribute {name!r}")
    return getattr(import_module(f"decrement.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
