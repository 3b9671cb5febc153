"""These tests run on an installed wheel."""

import json
import subprocess
import sys
from pathlib import Path

import pandas
import pytest

import parsched

FIXTURES = Path(__file__).parents[3] / "fixtures"
COMMAND = Path(sys.executable).with_name("parsched")


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """An empty folder to work in, with a link to the fixtures."""
    (tmp_path / "fixtures").symlink_to(FIXTURES)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """The JSON of the wheel's command."""

    def run(*arguments):
        return json.loads(subprocess.check_output([COMMAND, *arguments, "--json", "-q"]))

    return run


@pytest.fixture
def pair():
    """Two exponential machines of rate 1. With b places between, they make (b + 2) / (b + 3)."""
    return parsched.load(pandas.DataFrame({"station": ["A", "B"], "rate": 1.0, "buffer": 0}))
