"""What was written against a released package still works. As a program, it freezes a release into a folder."""

import inspect
import json
import pickle
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
import thu
from conftest import ROOT, close, cube_arrays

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


@pytest.mark.parametrize(
    "path", sorted(RELEASED.glob("*/python-signatures.txt")), ids=lambda path: path.parent.name
)
def test_the_released_names_and_defaults_stand(path):
    released = set(path.read_text().splitlines())
    assert len(released) > 200 and released - promises() == set()


def content(space):
    """What a saved space must give for good."""
    mesh, report = space.mesh, space.fit_report
    rows = space.extraction_matrix() @ np.cos(np.arange(space.n_functions))
    sizes = space.checksum, space.n_elements, space.n_functions, int(report.stop), len(report.held_back)
    tags = [
        len(part)
        for tag in map(mesh.tag, mesh.tag_names)
        for part in (tag.faces, tag.edges.quads, tag.points)
    ]
    reals = [*mesh.periods.ravel(), *space.cells().points.ravel()[::97], *rows[::97]]
    return {"names": mesh.tag_names, "sizes": [*sizes, *tags], "reals": reals}


@pytest.mark.parametrize(
    "path", sorted(RELEASED.glob("*/*.thu")), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_a_released_file_opens_whole(path):
    found, wanted = content(thu.Space.load(path)), json.loads(path.with_suffix(".json").read_text())
    close(found.pop("reals"), wanted.pop("reals"))
    assert found == wanted


@pytest.mark.parametrize("tour", sorted(RELEASED.glob("*/tour.py")), ids=lambda tour: tour.parent.name)
def test_a_released_program_runs(tour):
    runpy.run_path(str(tour))


def test_a_released_pickle_opens():
    mesh, space, rule = pickle.loads((ROOT / "tests/data/release-0.2.pickle").read_bytes())
    assert mesh.tag_names == space.mesh.tag_names == ["all"] and len(rule) == 9
    close(space.quadrature_points().weights.sum(), 2)


def freeze(folder):
    """Writes the promises, and saved spaces that have every part of the format between them."""
    (folder / "python-signatures.txt").write_text("".join(f"{line}\n" for line in sorted(promises())))
    cell = thu.Mesh.read(ROOT / "examples-python/meshes/hole_cut.msh", periods="file")
    box = thu.Mesh(*cube_arrays(), crease_angle=30, tags={"lid": {"faces": [1], "points": [0]}})
    for name, mesh in {"cell": cell, "box": box}.items():
        space = thu.Space(mesh, accuracy=0.05)
        space.refine_rings([0])
        space.refit()
        space.keep_shape(name == "box")
        space.save(folder / f"{name}.thu")
        (folder / f"{name}.json").write_text(json.dumps(content(space)) + "\n")


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
