import numpy as np

from seiscore.workflow.faults.training import LEARNT
from seiscore_app.window.state.navigation import INLINE
from seiscore_app.window.state.tools import Tool


def test_sticks_train_the_classifier_and_undo_gives_them_back(user, true_sticks):
    session, commands = user.session, user.window.workspace.commands
    session.navigation.move(INLINE, 20)
    view = user.view("Inline")
    user.press_tool(commands.tools[Tool.STICKS])
    user.key("Ctrl+T")
    user.settle()
    assert "training needs" in user.notice
    for stick in true_sticks(20):
        for _, j, z in stick[[0, len(stick) // 2, -1]]:
            user.click(view, j, z)
        user.double_click(view, j, z)
    drawn = session.history.work.sticks
    user.key("Ctrl+T")
    user.settle()
    assert not session.history.work.sticks and len(session.survey.training.picks()) == len(drawn) == 3
    assert session.layers[LEARNT.name].visible and session.survey.state("wheeler") == "done"
    learnt, (_, j, z) = session.survey.volumes.slice(LEARNT.name, 0, 20), np.rint(drawn[0][1]).astype(int)
    assert learnt[j - 1 : j + 2, z].max() > 0.5 > learnt[j + 10, z]

    session.trainer.take_up_picks()
    assert session.history.work.sticks == drawn and not session.survey.training.picks()
    user.key("Ctrl+Z")
    user.key("Ctrl+Z")
    user.settle()
    assert session.history.work.sticks == drawn and session.survey.training.kept() is None
    assert LEARNT.name not in [layer.name for layer in session.layers.all()]
    assert session.survey.state("wheeler") == "done"
