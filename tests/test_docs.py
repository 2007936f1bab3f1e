"""The manual's examples, run in order on a small copy of the demo survey."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from seiscore.io.exports import write_volume

DOCS = Path(__file__).resolve().parents[1] / "docs"
BLOCK = re.compile(r"(?:This is\s+`(?P<file>[\w.]+)`:\n\n)?```(?P<language>\w+)\n(?P<text>.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "pages",
    [("command", "project-format"), ("api",), ("large-surveys",), ("walkthrough",), ("study",), ("wells",)],
    ids=" ".join,
)
def test_the_examples_run(command, small_survey, pages):
    write_volume("survey.sgy", small_survey.seismic, small_survey.geometry)
    for page in pages:
        ran = 0
        for block in BLOCK.finditer((DOCS / f"{page}.md").read_text(encoding="utf-8")):
            if block["file"]:
                Path(block["file"]).write_text(block["text"], encoding="utf-8")
            elif block["language"] == "python":
                exec(block["text"], {})
                ran += 1
            elif block["language"] == "sh":
                for program, *words in (shlex.split(line, comments=True) for line in block["text"].splitlines()):
                    if program == "seiscore":
                        done = command(*words)
                        assert done.status == 0, (words, done.err)
                        ran += 1
        assert ran


def test_the_parameter_reference_is_that_of_the_stages():
    script = runpy.run_path(str(DOCS / "write_parameters.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run python docs/write_parameters.py"
