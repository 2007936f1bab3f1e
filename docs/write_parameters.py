"""Write parameters.md from the stages' declarations: `python docs/write_parameters.py`."""

from pathlib import Path

from seiscore.workflow.planning.pipeline import STAGES
from seiscore.workflow.planning.recipes import flag, spelled
from seiscore.workflow.running.parameters import describe

PAGE = Path(__file__).with_name("parameters.md")
OPENING = """# Parameters

The defaults suit most surveys. Lengths are in traces, samples or periods, where a period is the dominant one at that
depth. From `slopes` to `rgt`, traces are those of the
[working grid](methods/conditioning.md#the-working-grid). `auto` takes a value from the data.

Set a parameter in the window's task panel, with its flag on `seiscore interpret`, in a
[parameter file](command.md#parameter-files) under its stage's name, or through [`Project.run`](api.md).

`python docs/write_parameters.py` writes this page from the stages' declarations.
"""


def page() -> str:
    lines = [OPENING]
    for stage in STAGES.values():
        needs = ", ".join(f"`{name}`" for name in stage.inputs(stage.parameters())[2:])
        outputs = ", ".join(f"`{item.name}`" for item in stage.items if item.listed)
        remarks = [f"Follows {needs}." * bool(needs), f"Gives {outputs}." * bool(outputs)]
        remarks += [] if stage.automatic else ["Runs only on request."]
        lines += [f"## `{stage.name}`", "", " ".join(filter(None, [stage.help, *remarks])), ""]
        rows = [
            f"| `{p.name}` | `{flag(stage.name, p)}` | {spelled(p.default)} {p.unit} | {p.allowed} | {p.help} |"
            for p in describe(stage.parameters)
        ]
        lines += ["| Name | Flag | Default | Values | Effect |", "|---|---|---|---|---|", *rows, ""] if rows else []
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
