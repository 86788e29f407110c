"""Run every example in the README and the manual.

A page's blocks share one namespace and one empty folder. A comment on the line before a block says
what else it needs: `needs-data`, `needs-fred` (served on loopback) or `needs-slurm`, whose lines
test_cluster.py covers.
"""

import os
import re
import shlex
import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest
from typer.testing import CliRunner

from creditecon.cli import app
from tests.fred_server import fred_server

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^(?:<!-- needs-(\w+) -->\n+)?```(python|sh)\n(.*?)^```", re.M | re.S)
COMMAND = re.compile(r"(?:^|&& |\.venv/bin/)creditecon (.*)$", re.M)


def examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in blocks if block[1] == "python" or COMMAND.search(block[2])]


PAGES = [p for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))] if examples(p)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data, namespace, left_out = os.environ.get("CREDITECON_TEST_DATA"), {}, False
    with ExitStack() as stack:
        for needs, language, code in examples(page):
            if needs == "slurm" or (needs == "data" and not data):
                left_out |= needs == "data"
                continue
            if needs == "data":
                for file in Path(data).rglob("*.*"):
                    if file.name in code:
                        shutil.copyfile(file, file.name)
            if needs == "fred":
                monkeypatch.setenv("CREDITECON_FRED_URL", stack.enter_context(fred_server()))
            if language == "python":
                exec(compile(code, str(page), "exec"), namespace)
                continue
            for line in COMMAND.findall(code.replace("\\\n", " ")):
                arguments = shlex.split(line, comments=True)
                result = CliRunner().invoke(app, arguments, catch_exceptions=False)
                assert result.exit_code == 0, f"creditecon {line}\n{result.output}"
    if left_out:
        pytest.skip("some examples need real data: set CREDITECON_TEST_DATA to its folder")


def test_the_api_page_lists_every_public_name():
    import creditecon as ce

    listed = re.findall(r"^::: (\S+)", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.M)
    public = set()
    for name in ce.__all__:
        member = getattr(ce, name)
        public |= set(member.__all__) if hasattr(member, "__path__") else {name}
    assert {path.rpartition(".")[2] for path in listed} == public
