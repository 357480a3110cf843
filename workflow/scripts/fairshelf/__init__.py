"""Forecast retail sales and recommend prices that do not outrun the consumer price index.

The names in `__all__` are public, and docs/python.md describes them. Everything else is private, and may change.
"""

from importlib import import_module as _import
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fairshelf._api import Study, fit, read
    from fairshelf._audit_api import audit
    from fairshelf._errors import InputError
    from fairshelf._read.locate import SNAKEFILE
    from fairshelf._shop_api import price_list

__version__ = "0.1.0"
__all__ = ["SNAKEFILE", "InputError", "Study", "audit", "fit", "price_list", "read"]


def __getattr__(name: str) -> object:
    """Import on first use, since every job and the Snakefile import this package."""
    if name not in __all__:
        raise AttributeError(f"module 'fairshelf' has no attribute '{name}'")
    modules = {"SNAKEFILE": "_read.locate", "InputError": "_errors", "audit": "_audit_api", "price_list": "_shop_api"}
    module = modules.get(name, "_api")
    return getattr(_import(f"fairshelf.{module}"), name)
