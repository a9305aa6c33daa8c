"""Makes a site of pages that are written to be read as plain Markdown, in a clone.

The README becomes the home page, what the pages link to outside docs/ is taken in, and each module that mkdocs.yml
lists under api/ gets a page from its docstrings.
"""

from __future__ import annotations

import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[2]
DOCS, README = ROOT / "docs", ROOT / "README.md"
LOCAL_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#]+")


def place_in_site(path: Path) -> str:
    """Where a file of the repository goes. A script becomes a page that shows it."""
    if path == README:
        return "index.md"
    place = path.relative_to(DOCS if path.is_relative_to(DOCS) else ROOT).as_posix()
    return f"{place}.md" if path.suffix == ".py" else place


def content_of(path: Path) -> bytes:
    """What the site has for a file from outside docs/."""
    if path.suffix != ".py":
        return path.read_bytes()
    return f"# {path.relative_to(ROOT).as_posix()}\n\n```python\n{path.read_text('utf-8')}```\n".encode()


def docstring_page(name: str) -> str:
    """The page of a public module, for mkdocstrings to fill in."""
    module = import_module(name)
    # Most of a diagram's methods come from a base class that is not public.
    options = {"inherited_members": name == "compas_cem.diagrams"}
    blocks = [f"---\ntitle: {name}\n---", f"::: {name}\n    options: {options}"]
    # Where a function has the name of its file, mkdocstrings sees only the file.
    for member in module.__all__:
        if getattr(getattr(module, member), "__module__", "") == f"{name}.{member}":
            blocks.append(
                f"::: {name}.{member}.{member}\n    options: {{heading_level: 2, show_root_full_path: false}}"
            )
    return "\n\n".join(blocks)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add what is not in docs/. A link to no file adds nothing, so that MkDocs reports it."""
    pages = [README, *DOCS.glob("*.md")]
    linked = {(page.parent / link).resolve() for page in pages for link in LOCAL_LINK.findall(page.read_text("utf-8"))}
    for path in sorted({README, *linked}):
        if path.is_file() and not path.is_relative_to(DOCS):
            files.append(File.generated(config, place_in_site(path), content=content_of(path)))
    for module in re.findall(r"api/([\w.]+)\.md", str(config.nav)):
        files.append(File.generated(config, f"api/{module}.md", content=docstring_page(module)))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Point the links at the files' places in the site."""
    if "/" in page.file.src_uri:
        return markdown
    folder = ROOT if page.file.src_uri == "index.md" else DOCS
    return LOCAL_LINK.sub(lambda link: place_in_site((folder / link[0]).resolve()), markdown)
