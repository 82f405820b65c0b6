"""The pages of the manual, and their tables."""

import re

from driver import ROOT

PAGES = {path.name: path.read_text() for path in (ROOT / "docs").glob("*.md")}


def table_under(page, heading, corner="Key"):
    """The rows of the first table whose header begins so, with that header, as lists of cells."""
    text = re.search(rf"^#+ {re.escape(heading)}\n.*?^(\| {corner}.*?\|)\n(?!\|)", PAGES[page],
                     re.S | re.M)
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
            for line in text[1].splitlines() if not line.startswith("|---")]
