"""Every C call has a counterpart in Python, or a reason why not."""

import graphlib
import inspect
import re
from pathlib import Path

import thu
import tomllib
from conftest import CALLS_MADE, ROOT
from thu import _header

CALLS = set(re.findall(r"^\w[\w *]*\b(thu_\w+)\(", (ROOT / "include/thu.h").read_text(), re.MULTILINE))

WITHOUT_COUNTERPART = {
    "thu_mesh_new": "Mesh() calls thu_mesh_new_with",
    "thu_mesh_from_polygons": "Mesh.from_polygons calls thu_mesh_from_polygons_with",
    "thu_mesh_read": "Mesh.read calls thu_mesh_read_with",
    "thu_mesh_read_welded": "Mesh.read calls thu_mesh_read_with, and has the option weld",
    "thu_sparsity": "Space.sparsity calls thu_sparsity_checked",
    "thu_distinct_operators": "Space.distinct_operators calls thu_distinct_operators_checked",
    "thu_prolongation": "Space.prolongation calls thu_prolongation_checked",
    "thu_element_shapes_checked": "Space.shapes calls thu_element_shapes, and sizes the arrays under a lock",
    "thu_range_values": "Space.values takes any elements, and pads them",
    "thu_range_shapes": "Space.shapes takes any elements, and pads them",
    "thu_set_last_error": "an exception carries its own message",
    "thu_set_message_base": "Python counts from 0, as C does",
}


def test_every_call_has_a_counterpart_or_a_reason():
    source = "".join(path.read_text() for path in Path(thu.__file__).parent.rglob("*.py"))
    named = set(re.findall(r'"(thu_\w+)"', source)) & CALLS
    # A handle frees itself, by the name of its kind.
    freed = {name for name in CALLS if name.endswith("_free")}
    assert len(CALLS) > 100
    assert CALLS - named - freed == set(WITHOUT_COUNTERPART)


def test_the_tests_make_every_call():
    assert CALLS - CALLS_MADE == set(WITHOUT_COUNTERPART)


def test_the_enums_have_every_kind():
    enums = {thu.ElementKind: "THU_ELEMENT_", thu.FunctionKind: "THU_FUNCTION_", thu.Stop: "THU_STOP_"}
    for enum, prefix in enums.items():
        assert {kind.name.lower(): kind.value for kind in enum} == _header.family(prefix)


def test_everything_public_has_a_docstring():
    for name in thu.__all__:
        item = getattr(thu, name)
        assert item.__doc__, name
        if item in (thu.Mesh, thu.Space, thu.Rule, thu.Cells):
            for member, value in inspect.getmembers(item):
                assert member.startswith("_") or value.__doc__, f"{name}.{member}"


def test_no_files_import_each_other():
    package, needs = Path(thu.__file__).parent, {}
    for path in package.rglob("*.py"):
        imports = re.findall(r"from (\.+)([\w.]*) import (\w*)", path.read_text())
        needs[path.parent if path.stem == "__init__" else path.with_suffix("")] = {
            path.parents[len(dots) - 1] / (module.replace(".", "/") or first)
            for dots, module, first in imports
        }
    # It raises on a circle.
    assert list(graphlib.TopologicalSorter(needs).static_order()).index(package / "_mesh") > 5


def test_the_package_is_typed():
    assert (Path(thu.__file__).parent / "py.typed").exists()


def test_both_project_files_describe_one_package_of_the_library_version():
    outer, inner, library, crate = (
        tomllib.loads((ROOT / name).read_text())
        for name in ("pyproject.toml", "python/pyproject.toml", "Cargo.toml", "python/Cargo.toml")
    )
    inner["tool"]["maturin"] |= {"manifest-path": "python/Cargo.toml", "python-source": "python"}
    assert outer == inner
    assert thu.__version__ == crate["package"]["version"] == library["workspace"]["package"]["version"]
