import re
import runpy

import pytest
from conftest import ROOT
from helpers import NOTEBOOKS, cells_of

PAGES = [
    ROOT / "README.md",
    *(p for d in ("docs", "data", "figures") for p in (ROOT / d).rglob("*.md")),
]


def test_the_reference_is_current():
    tool = runpy.run_path(ROOT / "tools" / "write_reference.py")
    written = {path.name: path.read_text(encoding="utf-8") for path in tool["FOLDER"].glob("*.md")}
    assert written == tool["pages"](), "run python tools/write_reference.py"


def test_the_installed_defaults_are_those_of_the_notebooks():
    tool = runpy.run_path(ROOT / "tools" / "write_defaults.py")
    assert tool["DEFAULTS"].read_text("utf-8") == tool["text"](), "run tools/write_defaults.py"


def test_every_link_leads_somewhere():
    texts = {path: path.read_text(encoding="utf-8") for path in PAGES}
    for notebook in NOTEBOOKS:
        prose = (cell["source"] for cell in cells_of(notebook) if cell["cell_type"] == "markdown")
        texts[notebook] = "\n".join(prose)
    broken = [
        f"{path.name}: {target}"
        for path, text in texts.items()
        for target in re.findall(r"\]\(([\w./-]+[./][\w/-]+)(?:#[^)]*)?\)", text)
        if not (path.parent / target).exists()
    ]
    assert broken == []


@pytest.mark.parametrize("folder", sorted(p.name for p in (ROOT / "data").iterdir() if p.is_dir()))
def test_every_data_file_has_its_source(folder):
    sources = (ROOT / "data" / "README.md").read_text(encoding="utf-8")
    section = sources.partition(f"## {folder}/")[2].partition("\n## ")[0]
    files = [path.name for path in (ROOT / "data" / folder).iterdir() if path.name[0] != "."]
    assert [name for name in files if f"`{name}`" not in section] == []


def test_the_readme_counts_the_claims_as_the_ledger_does():
    ledger = (ROOT / "figures" / "README.md").read_text(encoding="utf-8")
    counts = re.findall(r"^\| (?:waterway|subway|drainage|earthworks) (\|[ \d|]+)$", ledger, re.M)
    assert len(counts) == 4
    assert [row for row in counts if row not in (ROOT / "README.md").read_text("utf-8")] == []
