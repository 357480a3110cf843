"""Simulates a grocer whose demand is known. Run it to write simulated_shop.csv again. The tests use it too."""

from pathlib import Path

import numpy as np
import pandas as pd

# name: category, usual price, own-price elasticity, weekly units
PRODUCTS = {
    "Simulated coffee, national, 340 g": ("Coffee", 8.49, -2.6, 60),
    "Simulated coffee, own brand, 340 g": ("Coffee", 6.49, -3.4, 80),
    "Simulated coffee, own brand, 900 g": ("Coffee", 15.49, -4.4, 30),
    "Simulated milk, 2 L": ("Dairy", 5.29, -1.4, 300),
    "Simulated milk, 4 L": ("Dairy", 7.49, -2.0, 240),
    "Simulated butter, 454 g": ("Dairy", 6.29, -4.8, 90),
    "Simulated salt, 1 kg": ("Pantry", 2.49, 0.0, 25),
}
CROSS, FLYER, CARRY_OVER, COST_SHARE = 0.25, 0.4, 0.2, 0.66


def true_elasticities() -> pd.DataFrame:
    category, _, own, _ = map(np.array, zip(*PRODUCTS.values(), strict=True))
    matrix = np.where(np.eye(len(own), dtype=bool), own, CROSS * (category[:, None] == category))
    return pd.DataFrame(matrix, list(PRODUCTS), list(PRODUCTS))


def simulate(seed: int = 0, stores: int = 4, weeks: int = 104) -> pd.DataFrame:
    """Prices follow costs, flyers and the week's demand shock. That last is what biases least squares."""
    random = np.random.default_rng(seed)
    category, usual, _, level = map(np.array, zip(*PRODUCTS.values(), strict=True))
    shape, week = (weeks, stores, len(usual)), np.arange(weeks)[:, None, None]

    def shocks(shared: float, own: float) -> np.ndarray:
        return random.normal(0, shared, (weeks, 1, len(usual))) + random.normal(0, own, shape)

    demand, supply = shocks(0.08, 0.08), shocks(0.04, 0.02)
    inflation = 0.0006 * week
    flyer = np.broadcast_to(random.uniform(size=(weeks, 1, len(usual))) < 0.1, shape)
    cost = COST_SHARE * usual * np.exp(inflation + supply)
    wished = usual * np.exp(inflation + 0.8 * supply + 0.15 * demand - 0.15 * flyer + random.normal(0, 0.01, shape))
    price = np.round(wished, 1) - 0.01
    swing = np.log(price / usual / np.exp(inflation)) @ true_elasticities().to_numpy().T
    swing += FLYER * flyer + 0.08 * np.sin(2 * np.pi * week / 52.18) + demand
    for t in range(1, weeks):
        swing[t] += CARRY_OVER * swing[t - 1]
    units = level * random.uniform(0.6, 1.6, shape[1:]) * np.exp(swing)
    axes = [
        pd.date_range(end="2026-04-27", periods=weeks, freq="7D"),
        [f"{n + 1:03d}" for n in range(stores)],
        list(PRODUCTS),
    ]
    columns = {
        "category": np.broadcast_to(category, shape),
        "units": units.round().astype(int),
        "price": price.round(2),
    }
    columns |= {"cost": cost.round(2), "flyer": flyer.astype(int)}
    index = pd.MultiIndex.from_product(axes, names=["week", "store", "product"])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()


if __name__ == "__main__":
    simulate().to_csv(Path(__file__).with_name("simulated_shop.csv"), index=False)
