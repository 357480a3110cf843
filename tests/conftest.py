import pytest

from helpers import ROOT, catalogue_data, snakemake


@pytest.fixture(scope="session")
def default_run(tmp_path_factory):
    return snakemake(tmp_path_factory.mktemp("default"), "--configfile", ROOT / "config.yaml")


@pytest.fixture(scope="session")
def catalogue_run(tmp_path_factory):
    config = {"data": catalogue_data(), "regions": "all", "products": "all"}
    return snakemake(tmp_path_factory.mktemp("catalogue"), config=config)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep the tests of one long run on one worker, so that it runs once."""
    for item in items:
        for name in {"default_run", "catalogue_run", "shelf_run"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(name))
