"""The commands and the code that the manual shows."""

import re
import shlex

import pytest

from quakeloss.ui.cli.command_line import main
from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [one for one in PAGES if "\nquakeloss example" in one.read_text(encoding="utf-8")],
    ids=lambda page: page.name,
)
def test_commands_that_start_from_the_example(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (block,) = (one for one in blocks(page, "sh") if one.startswith("quakeloss example"))
    for line in block.replace("\\\n", "").splitlines():
        assert main(shlex.split(line, comments=True)[1:]) == 0, line


def test_the_python_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (code,) = blocks(ROOT / "docs/running.md", "python")
    exec(code)
    aal, pml = map(float, capsys.readouterr().out.split())
    assert 0 < aal < pml


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], anchor
