"""Long calls can be followed, and stopped."""

import signal

import pytest
import thu
from conftest import ROOT


@pytest.mark.parametrize(
    ("stop", "raised"),
    [(lambda: 1 / 0, ZeroDivisionError), (lambda: signal.raise_signal(signal.SIGINT), KeyboardInterrupt)],
)
def test_an_exception_or_ctrl_c_stops_a_call_which_then_changes_nothing(stop, raised):
    # As at a terminal. A job in the background starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    space = thu.Space(thu.Mesh.read(ROOT / "examples-python/meshes/hole_inside.msh"))
    before, stages = space.to_bytes(), []

    def follow(stage, share):
        stages.append(stage)
        if stage == "solving":
            stop()

    with pytest.raises(raised), thu.progress(follow):
        space.refit()
    assert stages.count("solving") == 1 and stages[-1] == "solving" and space.to_bytes() == before
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    space.refit()
    assert stages.count("solving") == 1 and space.to_bytes() != before
