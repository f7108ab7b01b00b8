"""Settings for the whole suite."""

import os

import pytest
from hypothesis import settings

from tests.support.needs import is_excused

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--seed", type=int, default=1, help="seed of the statistical tests")


@pytest.fixture(scope="session")
def seed(request):
    return request.config.getoption("--seed")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has every program and recording, so a skip there is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI") and not is_excused(report):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
