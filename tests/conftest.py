import pandas as pd
import pytest

from browsing import chromium
from helpers import HOSTILE, ROOT, Run, catalogue_data, fairshelf, snakemake
from shops import SIMULATED, saved
from simulate_shop import simulate
from trials import trial


@pytest.fixture
def write(tmp_path):
    def write(content, name="sales.csv"):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def browser():
    with chromium() as program:
        yield program


@pytest.fixture(scope="session")
def default_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("default")
    done = fairshelf(folder, "run", "--cores", 8, "--configfile", ROOT / "config.yaml")
    assert done.returncode == 0, done.stderr
    return Run(folder, 0, (folder / "results" / "logs" / "run.log").read_text(), done.stderr + done.stdout)


@pytest.fixture(scope="session")
def catalogue_run(tmp_path_factory):
    config = {"data": catalogue_data(), "regions": "all", "products": "all"}
    return snakemake(tmp_path_factory.mktemp("catalogue"), config=config)


@pytest.fixture(scope="session")
def shop_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shelf")
    rows = simulate(stores=2).replace({"Simulated salt, 1 kg": "=1+1", "Simulated butter, 454 g": HOSTILE})
    shelf = SIMULATED | {"data": str(saved(folder, rows)), "cpi": "data/cpi.csv"}
    return snakemake(folder, "price_list", config={"shelf": shelf})


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep the tests of one long run on one worker, so that it runs once."""
    for item in items:
        for name in {"default_run", "catalogue_run", "shop_run", "supermarket_run", "traded"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(name))


@pytest.fixture(scope="session")
def supermarket_run():
    return trial(seed=7)
