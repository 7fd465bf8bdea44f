"""A test that skips has checked nothing, so `--no-skips` makes it a failure."""

import shutil

import pytest


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail the tests that would be skipped")


def pytest_configure(config):
    config.addinivalue_line("markers", "unpackaged(program): may skip, since no registry has that program")


def pytest_runtest_setup(item):
    for mark in item.iter_markers("unpackaged"):
        if not shutil.which(mark.args[0]):
            pytest.skip(f"{mark.args[0]} is not on PATH")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    return report if item.get_closest_marker("unpackaged") else unskipped(report, item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return unskipped((yield), collector.config)


def unskipped(report, config):
    if report.skipped and config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"--no-skips, but: {report.longrepr}"
    return report
