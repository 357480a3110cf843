"""The columns to look for in a file of products. It imports nothing heavy."""

from fairshelf._settings.shelf_catalogue import ProductColumns, ProductFile
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.read.tables.header import Wanted


def product_columns(export: Export) -> dict[str, Wanted]:
    """The keys are those of `ProductColumns`, and `variant`. Only the product must be there."""
    given = dict(export.products.columns) if isinstance(export.products, ProductFile) else {}
    in_sales = dict(export.columns)
    wanted = {}
    for key in ("product", "variant", *ProductColumns.model_fields):
        setting = f"products.columns.{key}"
        if given.get(key):
            wanted[key] = Wanted(setting, (given[key],))
            continue
        sales_key = key.removeprefix("current_")
        names = tuple(filter(None, (key, key.replace("_", " "), in_sales.get(sales_key), sales_key)))
        # A wrong guess at a key would match the wrong rows.
        usual = None if key in ("product", "variant", "store") else sales_key
        wanted[key] = Wanted(setting, names, optional=key != "product", usual=usual)
    return wanted
