"""Meshes through meshio, with their sets."""

import meshio
import netCDF4
import numpy as np
import pytest
import thu
from conftest import ROOT, SQUARE, close, cube_arrays, grid_arrays

POINTS, QUADS = grid_arrays(2)
INPUTS = ROOT / "tests/data/inputs"
IN_SPACE = np.pad(POINTS, [(0, 0), (0, 1)])


def length(mesh, edges):
    corners = mesh.points[mesh.quads[edges.quads]]
    k = np.arange(len(corners))
    return np.linalg.norm(corners[k, edges.sides] - corners[k, (edges.sides + 1) % 4], axis=1).sum()


def test_gmsh_through_meshio_equals_our_own_reader():
    ours, theirs = thu.Mesh.read(SQUARE), thu.Mesh.from_meshio(meshio.read(SQUARE))
    assert np.array_equal(ours.points, theirs.points) and np.array_equal(ours.quads, theirs.quads)
    assert sorted(ours.tag_names) == sorted(theirs.tag_names)
    for name in ours.tag_names:
        assert np.array_equal(ours.tag(name).faces, theirs.tag(name).faces)
        assert np.array_equal(ours.tag(name).edges, theirs.tag(name).edges)


def test_exodus_brings_its_node_sets(tmp_path):
    meshio.Mesh(IN_SPACE, [("quad", QUADS)], point_sets={"left": np.array([0, 3, 6])}).write(tmp_path / "a.e")
    mesh = thu.Mesh.from_meshio(tmp_path / "a.e")
    assert (mesh.dim, mesh.tag("left").points.tolist()) == (2, [0, 3, 6])
    assert np.array_equal(mesh.tag("left").edges, [[0, 2], [3, 3]])


def test_med_brings_its_groups(tmp_path):
    source = meshio.Mesh(
        POINTS,
        [("quad", QUADS), ("line", [[0, 1], [1, 4]])],
        cell_data={"cell_tags": [[-1, -1, -2, 0], [-3, -3]]},
        point_data={"point_tags": np.array([0] * 8 + [1])},
    )
    source.cell_tags = {-1: ["steel", "all"], -2: ["all"], -3: ["weld"]}
    source.point_tags = {1: ["tip"]}
    source.write(tmp_path / "a.med")
    mesh = thu.Mesh.from_meshio(tmp_path / "a.med")
    assert (mesh.tag("steel").faces.tolist(), mesh.tag("all").faces.tolist()) == ([0, 1], [0, 1, 2])
    assert length(mesh, mesh.tag("weld").edges) == length(mesh, mesh.tag("weld").inner_edges) == 0.5
    assert mesh.tag("tip").points.tolist() == [8]


def test_xdmf_brings_its_markers(tmp_path):
    data = {"material": [[1, 1, 2, 1]], "stress": [[0.5, 1.0, 2.0, 3.0]]}
    meshio.Mesh(POINTS, [("quad", QUADS)], cell_data=data).write(tmp_path / "a.xdmf")
    mesh = thu.Mesh.from_meshio(tmp_path / "a.xdmf")
    assert (mesh.tag_names, mesh.tag("material_2").faces.tolist()) == (["material_1", "material_2"], [2])


def test_a_set_of_vertex_cells_tags_their_points():
    source = meshio.Mesh(POINTS, [("quad", QUADS), ("vertex", [[2], [7]])], cell_sets={"load": [None, [1]]})
    assert thu.Mesh.from_meshio(source).tag("load").points.tolist() == [7]


def test_an_unknown_kind_of_surface_cell_is_refused():
    source = meshio.Mesh(POINTS, [("VTK_LAGRANGE_QUADRILATERAL", QUADS)])
    with pytest.raises(thu.Error, match="VTK_LAGRANGE_QUADRILATERAL are not supported"):
        thu.Mesh.from_meshio(source)


def test_sets_follow_the_split_of_a_mixed_mesh():
    source = meshio.Mesh(
        POINTS,
        [("quad", QUADS[:3]), ("line", [[0, 1], [1, 2]]), ("triangle", [[4, 5, 8], [4, 8, 7]])],
        cell_sets={"bottom": [[], [0, 1], []], "mixed": [[0], [], [1]]},
        point_sets={"right": [2, 5, 8]},
    )
    mesh = thu.Mesh.from_meshio(source)
    assert length(mesh, mesh.tag("bottom").edges) == length(mesh, mesh.tag("right").edges) == 1
    assert not len(mesh.tag("right").inner_edges.quads)
    assert mesh.input_faces[mesh.tag("mixed").faces].tolist() == [0] * 4 + [4] * 3


def test_options_that_name_sets_work_as_for_files():
    points, quads = cube_arrays()
    source = meshio.Mesh(points, [("quad", quads)], cell_sets={"top": [[1]], "bent": [[1, 2]]})
    assert thu.Mesh.from_meshio(source, crease_tags="bent").repairs["crease_edges"] == 6
    chosen = thu.Mesh.from_meshio(source, select="bent")
    assert (chosen.n_quads, chosen.tag("top").faces.tolist()) == (2, [0])
    with pytest.raises(thu.NotFoundError, match='"lid".*"top"'):
        thu.Mesh.from_meshio(source, select="lid")


def test_second_order_cells_give_their_corners_and_their_shape():
    bowed = POINTS - np.outer(np.arange(9) == 1, [0, 0.15])
    mesh = thu.Mesh.from_meshio(meshio.Mesh(bowed, [("quad9", [[0, 2, 8, 6, 1, 5, 7, 3, 4]])]))
    assert mesh.points[mesh.quads[0]].tolist() == [[0, 0], [1, 0], [1, 1], [0, 1]]
    space = thu.Space(mesh)
    space.refit()
    # A parabolic segment has two thirds of the area of its box.
    close(space.quadrature_points().weights.sum(), 1.1, 5e-3)


def test_a_set_may_come_before_later_cells(tmp_path):
    nodes = "".join(f"{k + 1}, {x}, {y}\n" for k, (x, y) in enumerate(POINTS))
    cells = "*ELEMENT, TYPE=S4\n1, 1, 2, 5, 4\n*ELSET, ELSET=A\n1\n*ELEMENT, TYPE=S4\n2, 2, 3, 6, 5\n"
    (tmp_path / "a.inp").write_text(f"*NODE\n{nodes}{cells}")
    assert thu.Mesh.from_meshio(tmp_path / "a.inp").tag("A").faces.tolist() == [0]


def test_solids_and_unreadable_files_are_refused(tmp_path):
    points, quads = cube_arrays()
    source = meshio.Mesh(points, [("hexahedron", [[0, 1, 3, 2, 4, 5, 7, 6]]), ("quad", quads)])
    with pytest.raises(thu.InputError, match="hexahedron"):
        thu.Mesh.from_meshio(source)
    assert thu.Mesh.from_meshio(source, skip_solids=True).n_quads == 6
    for name in ("bad.msh", "bad.med", "bad.exo", "bad.xdmf", "bad.ply", "bad.unknown"):
        with pytest.raises(thu.FileError, match=name):
            thu.Mesh.from_meshio(tmp_path / name)
        (tmp_path / name).write_text("nonsense")
        with pytest.raises(thu.Error, match=name):
            thu.Mesh.from_meshio(tmp_path / name)
    with pytest.raises(thu.InputError, match="meshio.Mesh"):
        thu.Mesh.from_meshio(object())


def test_what_meshio_would_misread_goes_to_our_own_readers():
    turned = thu.Mesh.from_meshio(INPUTS / "meshio_frames.bdf")
    close(turned.points[2], [np.sqrt(3), 1])
    assert thu.Mesh.from_meshio(INPUTS / "meshio_ghost.vtu").n_quads == 1
    assert len(thu.Mesh.from_meshio(INPUTS / "meshio_beam3.inp").tag("RIM").edges.quads) == 1
    both = thu.Mesh.from_meshio(INPUTS / "meshio_two_groups.msh")
    assert (both.n_quads, [both.tag(name).faces.tolist() for name in both.tag_names]) == (2, [[0, 1]] * 2)


@pytest.mark.parametrize("name", ["exodus_unnamed_sets.exo", "exodus_no_names.exo"])
def test_unnamed_exodus_sets_go_by_their_ids(name):
    mesh = thu.Mesh.from_meshio(INPUTS / name)
    assert [mesh.tag(f"node_set_{k}").points.tolist() for k in (1, 2)] == [[0, 3, 6], [2, 5, 8]]


def test_other_endings_and_kinds_of_exodus_and_med(tmp_path):
    assert thu.Mesh.from_meshio(INPUTS / "exodus_ending.g").n_quads == 4
    assert thu.Mesh.from_meshio(INPUTS / "exodus_trishell.exo").n_input_faces == 8
    meshio.Mesh(POINTS, [("quad", QUADS)]).write(tmp_path / "a.rmed", file_format="med")
    assert thu.Mesh.from_meshio(tmp_path / "a.rmed").n_quads == 4


@pytest.mark.parametrize(("kind", "first_edge"), [("QUAD4", 1), ("SHELL4", 3)])
def test_exodus_brings_its_side_sets_and_block_names(tmp_path, kind, first_edge):
    meshio.Mesh(IN_SPACE, [("quad", QUADS[:2]), ("quad", QUADS[2:])]).write(tmp_path / "a.e")
    with netCDF4.Dataset(tmp_path / "a.e", "a") as file:
        file["connect1"].elem_type = file["connect2"].elem_type = kind
        for name, size in [("num_side_sets", 1), ("num_side_ss1", 2), ("width", 8)]:
            file.createDimension(name, size)
        for name, values in [("elem_ss1", [2, 4]), ("side_ss1", [first_edge + 1] * 2)]:
            file.createVariable(name, "i4", "num_side_ss1")[:] = values
        for name, count, texts in [("eb", "num_el_blk", ["low", "high"]), ("ss", "num_side_sets", ["right"])]:
            letters = np.array(texts, "S8").view("S1").reshape(-1, 8)
            file.createVariable(f"{name}_names", "S1", (count, "width"))[:] = letters
    mesh = thu.Mesh.from_meshio(tmp_path / "a.e")
    assert mesh.tag("high").faces.tolist() == [2, 3]
    assert np.array_equal(mesh.tag("right").edges, [[1, 3], [1, 1]])


def test_second_order_cells_can_be_selected():
    points, _ = grid_arrays(4)
    cells = np.array([0, 2, 12, 10, 1, 7, 11, 5]) + np.array([[0], [2]])
    source = meshio.Mesh(points, [("quad8", cells)], cell_sets={"right": [[1]]})
    assert thu.Mesh.from_meshio(source, select="right").points.min(axis=0).tolist() == [0.5, 0]
