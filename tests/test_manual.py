"""The manual's Python examples run as they stand, and their assertions hold."""

import re

import pytest
from helpers import ROOT
from test_docstrings import PUBLIC_MODULES

from compas_cem import static_equilibrium

README, PAGES = ROOT / "README.md", sorted((ROOT / "docs").glob("*.md"))


def code_on(page):
    return "\n".join(re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL))


def run(page):
    variables = {"__name__": "__main__"}
    exec(compile(code_on(page), str(page), "exec"), variables)
    return variables


@pytest.mark.parametrize("page", list(filter(code_on, PAGES)), ids=lambda page: page.name)
def test_examples_on_a_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert " in code_on(page)
    run(page)


def test_the_readme_gives_a_vault(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    form = static_equilibrium(run(README)["topology"])
    assert form.notes == [] and max(map(form.edge_force, form.bars())) < 0
    assert 12 / 5 < max(form.nodes_attribute("z")) < 12 / 3
    assert (tmp_path / "vault.html").exists()


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    readme = README.read_text("utf-8")
    manual = readme + "".join(page.read_text("utf-8") for page in PAGES)
    pictures = [path.relative_to(ROOT / "docs").as_posix() for path in (ROOT / "docs/images").rglob("*.??g")]
    assert [page.name for page in PAGES if f"](docs/{page.name}) |" not in readme] == []
    assert [picture for picture in pictures if f"{picture})" not in manual] == []


def test_the_site_has_the_docstrings_of_every_public_module():
    assert re.findall(r"api/([\w.]+)\.md", (ROOT / "mkdocs.yml").read_text("utf-8")) == PUBLIC_MODULES
