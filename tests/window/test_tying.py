import numpy as np

from seiscore_app.window.state.tools import Tool


def test_two_clicks_tie_a_reflector_across_a_fault(user):
    session = user.session
    entry = max(session.faults.entries, key=lambda one: one.fault.present.sum() * abs(one.fault.facing[0, 1]))
    nodes = entry.fault.nodes[entry.fault.present]
    inline, crossline, depth = nodes[np.argmin(np.square(nodes - nodes.mean(axis=0)).sum(axis=1))]
    session.navigation.visit((round(inline), round(crossline), round(depth)))
    view = user.view("Inline")
    user.press_tool(user.window.workspace.commands.tools[Tool.TIE])

    user.click(view, crossline - 6, depth - 3)
    user.click(view, crossline - 5, depth - 3)
    user.settle()
    assert "No fault lies between" in user.notice and session.faults.ties() == []

    user.click(view, crossline - 6, depth - 3)
    user.click(view, crossline + 6, depth + 3)
    user.settle()
    (tie,) = session.faults.ties()
    np.testing.assert_allclose(tie[:, 1:], [[crossline - 6, depth - 3], [crossline + 6, depth + 3]], atol=0.8)
    assert session.survey.state("throws") == "stale"

    user.key("Ctrl+Z")
    user.settle()
    assert session.faults.ties() == [] and session.survey.state("throws") == "done"
