"""Which products a shop prices as one."""

import numpy as np
import pandas as pd

from shops import fitted

WEEKS = 40


def sales_at(**changes):
    """Each product starts at 2.99, and rises by 20 cents in each of its weeks."""
    weeks = np.arange(WEEKS)
    periods = pd.date_range("2024-01-01", periods=WEEKS, freq="7D")
    prices = {name: 2.99 + 0.2 * np.searchsorted(when, weeks, side="right") for name, when in changes.items()}
    rows = [pd.DataFrame({"period": periods, "product": name, "price": price}) for name, price in prices.items()]
    return pd.concat(rows).round({"price": 2}).assign(units=20, cost=2.0)


def families_of(assortment):
    return assortment.dropna(subset="family").set_index("product")["family"].to_dict()


def test_products_that_changed_their_price_together_twice_are_a_family(write):
    sales = sales_at(apple=[10, 25], berry=[10, 25], late=[16, 25], once=[12], twin=[12], still=[], same=[])
    assortment, _ = fitted(write(sales.to_csv(index=False)))
    assert families_of(assortment) == {"apple": "apple", "berry": "apple"}
    assert not assortment["family_is_given"].any()


def test_a_files_families_are_taken_as_they_are_even_across_categories(write):
    sales = sales_at(apple=[10, 25], berry=[10, 25], cream=[5])
    products = write("product,family,category\napple,Pots,Fruit\nberry,,Fruit\ncream,Pots,Dairy", "products.csv")
    assortment, _ = fitted(write(sales.to_csv(index=False)), products=str(products))
    assert families_of(assortment) == {"apple": "Pots", "cream": "Pots"}
    assert assortment["family_is_given"].all()
