"""The manual's links, commands, generated blocks and length."""

import re
import shlex

import click
import pytest

from docgen.pages import FROM_CODE, MEASURED, ROOT, pages, renewed
from fdipa_bench.cli import group


def text(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"```.*?```", "", text(page), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each local link's file and anchor."""
    for link in re.findall(r"(?<!\\)\]\(([^)\s]+)\)", prose(page)):
        if "://" not in link:
            path, _, anchor = link.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def test_every_link_resolves():
    broken = [
        f"{page.relative_to(ROOT)}: {target.name}#{anchor}"
        for page in [*pages(), *(ROOT / "results").rglob("*.md")]
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_every_page_is_linked_from_another():
    linked = {target for page in pages() for target, _ in links(page) if target != page}
    assert {page.resolve() for page in pages()} <= linked


def test_the_pages_that_code_and_results_name_exist():
    files = [*(ROOT / "fdipa_bench").rglob("*.py"), *(ROOT / "results").rglob("*.md")]
    named = {name for file in files for name in re.findall(r"docs/[\w/-]+\.md", text(file))}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


@pytest.mark.parametrize("page", pages(), ids=lambda page: page.stem)
def test_the_generated_blocks_are_current(page):
    assert text(page) == renewed(page), "run `make docs`"


def test_each_block_stands_once():
    used = [name for page in pages() for name in re.findall(r"<!--generated:(.*)-->", text(page))]
    assert sorted(used) == sorted([*MEASURED, *FROM_CODE])


def test_every_command_shown_has_only_flags_that_exist():
    lines = re.findall(r"^ *fdipa-bench (.*)", "".join(map(text, pages())), flags=re.MULTILINE)
    assert len(lines) > 50
    for line in lines:
        name, *arguments = shlex.split(line, comments=True)
        command = group.get_command(click.Context(group), name)
        flags = {flag for parameter in command.params for flag in parameter.opts}
        assert {word for word in arguments if word.startswith("--")} <= flags, line


def test_the_manual_stays_short():
    words = {page: len(text(page).split()) for page in pages()}
    assert words[ROOT / "README.md"] <= 800
    assert sum(words.values()) <= 32_000
