"""Groups things that are linked, however indirectly."""

import numpy as np
import pandas as pd


def joined(count: int, members: np.ndarray, links: np.ndarray) -> np.ndarray:
    """Number `count` things by their connected component, where the `members` that have one link are connected."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size = count + links.max(initial=0) + 1
    graph = coo_array((np.ones(len(members)), (members, count + links)), shape=(size, size))
    _, components = connected_components(graph, directed=False)
    return components[:count].astype(int)


def joined_by(*labels: pd.Series) -> np.ndarray:
    """Number rows, so that two with the same value of any label have one number. An empty value links none."""
    members = []
    links = []
    taken = 0
    for label in labels:
        codes, distinct = pd.factorize(label)
        members.append(np.flatnonzero(codes >= 0))
        links.append(taken + codes[codes >= 0])
        taken += len(distinct)
    return joined(len(labels[0]), np.concatenate(members), np.concatenate(links))
