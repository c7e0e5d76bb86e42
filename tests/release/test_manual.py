"""The README's commands and code run, and the manual's links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from gridstab_core.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
README = PAGES[0].read_text(encoding="utf-8")


@pytest.mark.parametrize("line", re.findall(r"(?m)^gridstab (\w+ .* --.*)$", README))
def test_a_command_runs(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(line)) == 0


def test_the_code_runs(capsys):
    exec(re.search(r"(?s)```python\n(.*?)```", README)[1])
    overload, relays = capsys.readouterr().out.splitlines()
    assert 0 < float(overload) < 1
    assert relays.startswith("('")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!http)([^#)]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / (path or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)$", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
