"""From CAD files, and back. OpenCASCADE is the judge: it makes the files, finds closest points, and reads ours."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import gmsh
import numpy as np
import pytest
import thu
from conftest import ROOT, SQUARE, close, cube_arrays
from thu.cad import _convert, _kernel

occ = gmsh.model.occ
MODELS = runpy.run_path(str(ROOT / "examples-python/cad_models.py"))


@pytest.fixture(autouse=True)
def _gmsh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gmsh.initialize(["gmsh", "-v", "0"], interruptible=False)
    yield
    gmsh.finalize()


def written(make, name="model.step"):
    gmsh.clear()
    make()
    occ.synchronize()
    gmsh.write(name)
    return Path(name)


def opened(path):
    gmsh.clear()
    occ.importShapes(str(path))
    occ.synchronize()


def can():
    occ.addCylinder(0, 0, 0, 0, 0, 3, 1)


def distance_from_can(points):
    x, y, z = points.T
    return np.min(np.abs([np.hypot(x, y) - 1, z, z - 3]), axis=0).max()


def off_can(space):
    return distance_from_can(space.quadrature_points(3).points)


@pytest.mark.parametrize("ending", ["step", "iges", "brep"])
def test_a_can_has_its_shape_creases_and_tags(ending, capfd):
    path = written(can, f"can.{ending}")
    capfd.readouterr()
    space, report = thu.cad.convert(path, size=0.4)
    assert capfd.readouterr() == ("", "")
    assert (report.n_faces, report.unit) == (3, None if ending == "brep" else "mm")
    assert off_can(space) <= 1.05 * report.distance <= 1.05 * report.tolerance < 5e-4
    close([report.area, report.cad_area], 8 * np.pi, 1e-3)
    creases = space.crease_sides()
    heights = space.geometry(creases.elements[~creases.run_ons], 1).points[..., 2]
    assert len(space.boundary_sides().elements) == 0 and set(np.round(heights.ravel() / 1.5)) == {0, 2}
    assert sum(len(space.mesh.tag(f"face_{k}").faces) for k in (1, 2, 3)) == space.mesh.n_quads


def rounded_box():
    occ.addBox(0, 0, 0, 4, 4, 4)
    occ.fillet([1], [edge for _, edge in occ.getEntities(1)], [1])


def dome():
    occ.fuse([(3, occ.addCylinder(0, 0, 0, 0, 0, 10, 3))], [(3, occ.addSphere(0, 0, 10, 3, angle1=0))])


@pytest.mark.parametrize(
    ("make", "ending", "area"),
    [
        (rounded_box, "step", 24 + 16 * np.pi),
        (rounded_box, "iges", 24 + 16 * np.pi),
        (dome, "iges", 87 * np.pi),
    ],
)
def test_faces_with_poles_are_kept_and_sewn(make, ending, area):
    space, report = thu.cad.convert(written(make, f"model.{ending}"))
    assert abs(report.area / area - 1) <= 1e-4 and report.distance <= report.tolerance
    assert len(space.boundary_sides().elements) == 0


def test_a_face_that_joining_loses_is_named(monkeypatch):
    """Unsewn, the dome's cap does not come through OpenCASCADE's fragments."""
    monkeypatch.setattr(_kernel, "gmsh", gmsh)
    monkeypatch.setattr(_kernel.Model, "sew", lambda _: None)
    path = written(dome, "dome.iges")
    gmsh.clear()
    with pytest.raises(_kernel.RefusalError, match=r"face \d does not survive"):
        _kernel.Model(str(path), 1, None)


def test_the_time_limit_stops_the_library_too(monkeypatch):
    def late(session, *arguments):
        made = make_mesh(session, *arguments)
        session._deadline = 0
        return made

    make_mesh = _convert.make_mesh
    monkeypatch.setattr(_convert, "make_mesh", late)
    with pytest.raises(TimeoutError, match="(fitting the shape|fairing the map|factorising) took too long"):
        thu.cad.read(written(can))


def test_a_slight_kink_of_the_rim_stays_sharp():
    def house():
        points = [occ.addPoint(x, y, 0) for x, y in [(0, 0), (2, 0), (2, 1), (1, 1.15), (0, 1)]]
        occ.addPlaneSurface([occ.addCurveLoop([occ.addLine(points[k - 1], points[k]) for k in range(5)])])

    close(thu.cad.convert(written(house), size=0.3)[1].area, 2.15, 1e-10)


def test_a_loose_rib_is_joined_and_tangent_edges_stay_smooth():
    space, report = thu.cad.convert(written(MODELS["bracket"]))
    assert report.shortfalls == () and space.sheets().max() == 1
    creases = space.crease_sides()
    places = space.geometry(creases.elements[~creases.run_ons], 1).points
    assert np.abs(places[..., 1]).max() < 4
    assert len(thu.cad.plot(space, "faces.png").axes[0].texts) > 10


def test_a_space_is_fitted_again_and_refit_leaves_it():
    path = written(can)
    space = thu.Space.from_bytes(thu.cad.read(path, size=0.6, tolerance=1e-2).to_bytes())
    before = off_can(space)
    space.refine_uniform()
    space.refit()
    assert off_can(space) <= 1.1 * before
    assert thu.cad.fit(space, path, tolerance=1e-2).distance < before / 3 > off_can(space)
    checksum = space.checksum
    with pytest.raises(thu.Error, match="shape|faces"):
        thu.cad.fit(space, written(lambda: occ.addCylinder(0, 0, 0, 0, 0, 9, 2), "other.step"))
    assert space.checksum == checksum


def test_faces_are_chosen_and_a_missed_tolerance_warns():
    path = written(can)
    with pytest.warns(thu.cad.ToleranceWarning, match="face 1 is .* max_functions"):
        _, report = thu.cad.convert(path, faces=[1], size=0.6, tolerance=1e-9, max_functions=500)
    close(report.cad_area, 6 * np.pi, 1e-9)
    with pytest.raises(thu.NotFoundError, match="faces 1 to 3"):
        thu.cad.read(path, faces="lid")


def test_lengths_stay_in_the_unit_of_the_file():
    Path("metres.step").write_text(written(can).read_text().replace(".MILLI.,.METRE.", "$,.METRE."))
    space, report = thu.cad.convert("metres.step", size=0.4)
    assert report.unit == "m" and off_can(space) < 5e-4
    assert distance_from_can(space.mesh.points) < 1e-6
    space.write_step("back.step")
    assert "$,.METRE." in Path("back.step").read_text()


@pytest.mark.parametrize("ending", ["step", "iges", "brep"])
def test_a_bad_file_is_named(ending):
    text = written(can, f"can.{ending}").read_bytes()
    for content, words in [(b"", "empty"), (text[: len(text) // 2], "cut short"), (b"v 0 0 0", "no STEP")]:
        Path(f"bad.{ending}").write_bytes(content)
        with pytest.raises(thu.Error, match=words):
            thu.cad.read(f"bad.{ending}")
    with pytest.raises(thu.FileError):
        thu.cad.read("none.step")
    with pytest.raises(thu.Error, match="no faces"):
        thu.cad.read(written(lambda: occ.addCircle(0, 0, 0, 1), f"wire.{ending}"))


@pytest.mark.parametrize(
    ("stand_in", "words"),
    [
        ("raise ImportError", r"thu\[cad\]"),
        ("import os; os.abort()", "crashed"),
        ("while 1: pass", "time_limit"),
    ],
)
def test_gmsh_may_be_missing_or_crash_or_hang(stand_in, words, tmp_path, monkeypatch):
    (tmp_path / "gmsh.py").write_text(stand_in)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(thu.Error, match=words):
        thu.cad.read(written(can), time_limit=2 if words == "time_limit" else 60)


def test_the_command_writes_a_space_and_tells_by_its_status():
    def run(*words):
        return subprocess.run(
            [sys.executable, "-m", "thu.cad", *words], check=False, capture_output=True, text=True
        )

    done = run(str(written(can)), "--size", "0.4")
    assert (done.returncode, done.stderr) == (0, "") and "3 faces" in done.stdout
    assert off_can(thu.Space.load("model.thu")) < 5e-4
    assert run("none.step").returncode == 3


def sample(variable, pattern):
    return sorted(Path(os.environ[variable]).glob(pattern)) if variable in os.environ else []


@pytest.mark.parametrize("source", [can, *sample("THU_SAMPLE_CAD", "[cpstwD]*.*")])
def test_files_meet_the_tolerance_by_the_closest_points_of_opencascade(source):
    path = written(source) if callable(source) else source
    space, report = thu.cad.convert(path)
    assert report.distance <= report.tolerance
    assert not len(space.folded_elements()) and abs(report.area / report.cad_area - 1) < 1e-3
    opened(path)
    millimetres, rng = {"m": 1000}.get(report.unit, 1), np.random.default_rng(1)
    for name in (name for name in space.mesh.tag_names if name.startswith("face_")):
        points = millimetres * space.geometry(rng.choice(space.tag_elements(name), 20), 3).points.reshape(
            -1, 3
        )
        feet = np.reshape(gmsh.model.getClosestPoint(2, int(name[5:]), points.ravel())[0], (-1, 3))
        # That search can jump, and a point may lie on the next face. The slow one knows the trimmed faces.
        for point in points[~(np.linalg.norm(feet - points, axis=1) <= millimetres * report.tolerance)]:
            distances = [occ.getDistance(0, occ.addPoint(*point), *face)[0] for face in occ.getEntities(2)]
            assert min(distance for distance in distances if distance >= 0) <= millimetres * report.tolerance


def check_written(space):
    """OpenCASCADE must find our area, a face for each quad, and only the mesh's own free edges."""
    space.write_step("out.step")
    opened("out.step")
    faces = occ.getEntities(2)
    assert len(faces) == space.mesh.n_quads
    addresses, (t, w) = space.addresses(), np.polynomial.legendre.leggauss(6)
    depths = np.zeros(len(faces), int)
    np.maximum.at(depths, addresses.face, addresses.depth)
    middles = [
        gmsh.model.getValue(*face, np.mean(gmsh.model.getParametrizationBounds(*face), 0)) for face in faces
    ]
    quads = addresses.face[space.locate(np.array(middles)[:, : space.dim]).elements]
    assert len(set(quads)) == len(faces)
    area = 0
    # Its own getMass has one rule for a whole face, and so errs by up to 1e-3 at the knots.
    for face, spans in zip(faces, 2 ** depths[quads], strict=True):
        low, high = np.array(gmsh.model.getParametrizationBounds(*face))
        shares, weights = np.add.outer(np.arange(spans), (t + 1) / 2) / spans, np.tile(w / 2 / spans, spans)
        uv = low + (high - low) * np.stack(np.meshgrid(shares, shares), axis=-1)
        du, dv = np.reshape(gmsh.model.getDerivative(*face, uv.ravel()), (-1, 2, 3)).swapaxes(0, 1)
        area += np.prod(high - low) * np.kron(weights, weights) @ np.linalg.norm(np.cross(du, dv), axis=1)
    close(area / space.quadrature_points(6).weights.sum(), 1, 1e-6)
    close(sum(occ.getMass(*face) for face in faces) / area, 1, 1e-3)
    rim = space.boundary_sides()
    free = sum(len(gmsh.model.getAdjacencies(*edge)[0]) == 1 for edge in occ.getEntities(1))
    assert free == len(set(zip(addresses.face[rim.elements], rim.sides, strict=True)))


def test_a_sphere_is_written_as_a_solid():
    space = thu.Space(thu.Mesh(*cube_arrays()))
    space.refine_uniform()
    space.refine_uniform()
    for _ in range(4):
        space.fit_shape(lambda points: points / np.linalg.norm(points, axis=-1, keepdims=True))
    for mirror in (1, -1):
        space.control_points = mirror * space.control_points
        check_written(space)
        (solid,) = occ.getEntities(3)
        close(occ.getMass(*solid) / (4 * np.pi / 3), 1, 1e-3)
        assert gmsh.model.isInside(*solid, [0.1, 0.2, 0.3]) and not gmsh.model.isInside(*solid, [1, 1, 0])


def test_a_refined_and_deformed_plate_is_written_exactly():
    space = thu.Space(thu.Mesh.read(SQUARE), accuracy=0.005)
    check_written(space)
    for _ in range(5):
        space.refine([0, space.n_elements - 1])
    x, y = space.control_points.T
    space.control_points = np.c_[x, y, 0.2 * np.sin(3 * x) * y]
    check_written(space)
    rule = thu.Rule([[0.3, 0.8]], [1.0])
    for face, point in zip(space.addresses().face, space.geometry(None, rule).points[:, 0], strict=True):
        close(gmsh.model.getClosestPoint(2, face + 1, point)[0], point, 1e-7)


@pytest.mark.parametrize(
    "path",
    [ROOT / "examples-cpp/shell/meshes/stiffened.msh", *sample("THU_SAMPLE_SHELLS", "tacs_wingbox.bdf")],
)
def test_a_ribbed_shell_is_written_with_no_free_inner_edge(path):
    space = thu.Space(thu.Mesh.read(path, crease_angle=30), accuracy=0.005)
    check_written(space)
    assert Path("out.step").read_text().count("OPEN_SHELL") > 1


def test_tag_names_stay_text():
    mesh = thu.Mesh(*cube_arrays(), crease_angle=30)
    mesh.add_tag("');\n#1=X('\\ü", faces=[0])
    space = thu.Space(mesh)
    check_written(space)
    close(occ.getMass(3, 1), 8)
    text = Path("out.step").read_text(encoding="ascii")
    assert "'');" in text and "00FC" in text and len(re.findall(r"^#1=", text, re.MULTILINE)) == 1


def test_a_dead_gmsh_sends_no_sigpipe():
    """Python ignores that signal, but a host may not, and a Gmsh in the same process undoes it."""
    program = """import signal, sys, pathlib, thu
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
with thu.cad._session.opened(pathlib.Path(sys.argv[1]), None, 60) as session:
    session._process.kill()
    session._process.wait()
    try:
        session.ask("describe")
    except thu.Error as error:
        print(error)
"""
    done = subprocess.run([sys.executable, "-c", program, written(can)], check=False, capture_output=True)
    assert done.returncode == 0 and b"crashed" in done.stdout
