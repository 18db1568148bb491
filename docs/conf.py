"""Sphinx's settings for `make docs`.

The site is built from the root of the repository, so a relative link leads to the same file in the site as in
a clone. The pages are plain Markdown, and the hooks below add what Sphinx needs beyond that.
"""

import re
from pathlib import Path

from sphinx.application import Sphinx

import shortsched

DOCS = Path(__file__).parent

project = html_title = "shortsched"
release = shortsched.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

root_doc = "docs/index"
_all_pages = "\n".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
_linked_results = re.findall(r"\]\(\.\./(results/[^)#]+\.md)", _all_pages)
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*", "results/README.md", *_linked_results]
exclude_patterns = [".*", "build"]

myst_heading_anchors = 6
# Otherwise a link to a missing heading could land on a function of that name, and be broken only in a clone.
myst_ref_domains = ["std"]
# Smart quotes would turn the two hyphens of a flag into a dash.
smartquotes = False
# A block in a language that Pygments lacks, such as CSV, is shown plain.
suppress_warnings = ["misc.highlighting_failure"]

# Docstrings put code between single backticks.
default_role = "literal"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
napoleon_use_ivar = True
python_maximum_signature_line_length = 80

html_theme = "furo"
html_show_copyright = False
html_copy_source = False


def _sidebar(index: str) -> str:
    """Make one hidden table of contents for each section of the home page, from the links in its list."""
    trees = []
    for section in index.split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        links = re.findall(r"^- \[(.+?)\]\((.+?)\)", section, re.MULTILINE)
        entries = "".join(f"{title.replace('`', '')} <{page}>\n" for title, page in links)
        trees.append(f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n")
    return "".join(trees)


def _complete_page(app: Sphinx, name: str, source: list[str]) -> None:
    """Give the home page its sidebar, and each generated table a title. Those tables stay out of searches."""
    if name == root_doc:
        source[0] += _sidebar(source[0])
    elif name.startswith("results/") and name != "results/README":
        source[0] = f"---\norphan: true\nnosearch: true\n---\n# `{name}.md`\n\n{source[0]}"


def _write_entry_page(app: Sphinx, error: Exception | None) -> None:
    """Send a browser from the top folder of the site to the home page."""
    redirect = f'<!doctype html><meta http-equiv="refresh" content="0; url={root_doc}.html">\n'
    Path(app.outdir, "index.html").write_text(redirect, encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.connect("source-read", _complete_page)
    app.connect("build-finished", _write_entry_page)
