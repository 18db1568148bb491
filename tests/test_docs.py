"""The manual's examples run, and its links lead to files. `make docs` checks the anchors too."""

import doctest
import importlib
import re
import shutil
from pathlib import Path

import pytest

import baselines
from experiments.studies.table1.bounds import TABLE_1, plain_bounds

ROOT = Path(__file__).parent.parent
MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.fixture
def beside_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def run_examples(page):
    exec(compile("\n".join(examples(page)), page.name, "exec"), {"__name__": "example"})


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, beside_examples):
    run_examples(page)


def test_the_tutorial_shows_what_its_examples_print(beside_examples, capsys):
    page = ROOT / "docs" / "tutorial.md"
    shown = re.findall(r"```python\n[^`]*```\n\n```text\n([^`]*)```", page.read_text(encoding="utf-8"))
    run_examples(page)
    assert capsys.readouterr().out == "".join(shown)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in MANUAL if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("variant", TABLE_1)
def test_the_stated_bounds_are_those_that_the_predictions_use(variant):
    page = (ROOT / "docs" / "algorithm.md").read_text(encoding="utf-8")
    row = re.search(rf"^\| `{variant}` \| [^|]+ \| (.*) \|$", page, re.MULTILINE)
    assert row[1].split(" | ") == [
        plain_bounds(variant)[name] for name in ("short_ilp", "bundled", "Table 1")
    ]


def test_docstring_examples():
    modules = ["shortsched", *(f"baselines.{name}" for name in baselines.__all__)]
    outcomes = [doctest.testmod(importlib.import_module(module)) for module in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert sum(outcome.failed for outcome in outcomes) == 0
