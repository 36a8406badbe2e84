"""Renews the plot, and every generated block of README.md and docs/."""

from .pages import ROOT, pages, renewed
from .races import write_plot

write_plot(ROOT / "results")
for page in pages():
    if (text := renewed(page)) != page.read_text(encoding="utf-8"):
        page.write_text(text, encoding="utf-8", newline="\n")
        print(f"Renewed {page.relative_to(ROOT)}")
