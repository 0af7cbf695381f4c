"""What was written against a released package still works."""

import inspect
import pickle
import runpy

import pytest
import thu
from conftest import ROOT, close

RELEASED = ROOT / "ffi-tests/released"


def promises():
    """A line for each public name, for each parameter with its place and default, and for each tuple's fields."""
    lines = set()
    for name in thu.__all__:
        item = getattr(thu, name)
        members = {name: item}
        if hasattr(item, "_fields"):
            members = {f"{name} has the fields {', '.join(item._fields)}": None}
        elif item in (thu.MeshOptions, thu.PlotOptions):
            members = {f"{name}.{key}": None for key in item.__annotations__}
        elif item in (thu.Mesh, thu.Space, thu.Rule, thu.Cells):
            members |= {f"{name}.{key}": value for key, value in inspect.getmembers(item) if key[0] != "_"}
        for label, member in members.items():
            is_callable = inspect.isroutine(member) or member in (thu.Mesh, thu.Space, thu.Rule, thu.Cells)
            parameters = list(inspect.signature(member).parameters.values()) if is_callable else []
            named = [p for p in parameters if p.kind != p.VAR_KEYWORD]
            lines.add(f"{label} needs ({', '.join(p.name for p in named if p.default is p.empty)})")
            for place, p in enumerate(named):
                if p.default is not p.empty:
                    where = "" if p.kind == p.KEYWORD_ONLY else f" in place {place}"
                    lines.add(f"{label} takes {p.name}={p.default!r}{where}")
    return lines


def test_the_released_names_and_defaults_stand():
    released = set((RELEASED / "0.2/python-signatures.txt").read_text().splitlines())
    assert len(released) > 200 and released - promises() == set()


@pytest.mark.parametrize("tour", sorted(RELEASED.glob("*/tour.py")), ids=lambda tour: tour.parent.name)
def test_a_released_program_runs(tour):
    runpy.run_path(str(tour))


def test_a_released_pickle_opens():
    mesh, space, rule = pickle.loads((ROOT / "tests/data/release-0.2.pickle").read_bytes())
    assert mesh.tag_names == space.mesh.tag_names == ["all"] and len(rule) == 9
    close(space.quadrature_points().weights.sum(), 2)
