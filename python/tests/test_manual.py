"""The code in the manual is code that runs."""

import inspect
import re

import thu
from conftest import ROOT


def code_in(page):
    return "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL))


def test_the_python_page_runs():
    names = {}
    exec(code_in("python.md"), names)  # noqa: S102
    assert names["bezier_points"].shape == (16 * 7, 2)


def test_the_tutorial_page_is_the_tutorial_program():
    program = (ROOT / "examples-python/tutorial.py").read_text().split('"""\n', 1)[1]
    assert list(filter(None, code_in("python-tutorial.md").splitlines())) == list(
        filter(None, program.splitlines())
    )


def test_the_reference_has_every_public_name():
    page = set(re.findall(r"thu(?:\.\w+)+", (ROOT / "docs/reference-python.md").read_text()))
    names = {f"{module.__name__}.{name}" for module in (thu, thu.cad) for name in module.__all__}
    for kind in (thu.Mesh, thu.Space, thu.Rule, thu.Cells):
        names |= {f"thu.{kind.__name__}.{name}" for name, _ in inspect.getmembers(kind) if name[0] != "_"}
    assert len(names) > 150 and names - page == set()
