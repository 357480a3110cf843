"""A year of weekly lists in both simulated worlds, with and without headroom, beside the plain rule.

make years                     # seeds 0 to 3: about 35 minutes of CPU
make years BENCH="4 5"         # other seeds
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import pandas as pd

import year

WORLDS = ("town", "supermarket")
HEADROOM = 0.05
SHORT = ["profit", "last quarter", "shoppers", "found", "first list", "later", "undone"]
SHORT += ["above ceiling", "bill", "below cost", "split", "promise"]


def scores(world: str, seed: int, policy: str) -> dict[str, float]:
    if policy == "plain rule":
        shop = year.shop_of(world, seed)
        found = year.score(shop, year.live(shop, year.PlainRule()))
    else:
        found = year.year(world, seed, headroom=HEADROOM if policy == "headroom" else 0)
    return dict(zip(SHORT, found.values(), strict=True))


def main(seeds: list[int]) -> None:
    runs = list(product(WORLDS, seeds, ["plain rule", "list", "headroom"]))
    with ProcessPoolExecutor(2) as pool:
        found = list(pool.map(scores, *zip(*runs, strict=True)))
    table = pd.DataFrame(found, pd.MultiIndex.from_tuples(runs, names=["world", "seed", "policy"]))
    print(table.round(2).to_string())

    profit = table["profit"].unstack()
    gains = {
        "list over plain rule": profit["list"] - profit["plain rule"],
        "headroom": profit["headroom"] - profit["list"],
    }
    print("\nPoints of profit:", pd.DataFrame(gains).round(2).to_string(), sep="\n")
    print("\nTheir means:", pd.DataFrame(gains).groupby("world").mean().round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main([int(seed) for seed in sys.argv[1:]] or [0, 1, 2, 3])
