"""Finds where the Fortran module differs from the header."""

import os
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import header
from wrapper import ADDRESS_OF

# gfortran names C types by their size.
SPELLINGS = {"int": "int32_t", "long": "int64_t", "signed char": "uint8_t", "thu_status": "int32_t"}


def committed() -> str:
    folder = header.ROOT / "include"
    text = (folder / "thu.f90").read_text()
    return re.sub(r"  include '(.*)'\n", lambda line: (folder / line[1]).read_text(), text)


def statements(source: str) -> str:
    return re.sub(r"&\n\s*", "", re.sub(r"^\s*!.*", "", source, flags=re.MULTILINE))


def signatures(source: str) -> set[str]:
    """A line for each public procedure, raw or not, with all that a caller depends on."""
    code = statements(source)
    generic = {}
    for name, members in re.findall(r"interface (thu_\w+)\n *module procedure (.*)", code):
        generic |= dict.fromkeys(members.split(", "), name)
    lines = set()
    for name, arguments, body in re.findall(
        r"(?:subroutine|function) (\w+)\((.*?)\)(.*?)end (?:subroutine|function)", code, re.DOTALL
    ):
        declared = {}
        for attributes, names in re.findall(r"^ *([^[\n]*) :: (.*)", body, re.MULTILINE):
            kept = re.sub(r", (contiguous|target)", "", attributes)
            declared |= {n: f"{kept} {n}{rank}" for n, rank in re.findall(r"(\w+)(\([^)]*\))?", names)}
        public = generic.get(name, name)
        if public.startswith("thu_"):
            lines.add(f"{public}({'; '.join(declared[n] for n in arguments.split(', ') if n)})")
    return lines


@cache
def prototypes(source: str) -> dict[str, header.Call]:
    """The bind(C) interfaces, as the compiler understands them."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "thu.f90").write_text(source)
        command = [os.environ.get("FC", "gfortran"), "-fsyntax-only", "-fc-prototypes", "thu.f90"]
        text = subprocess.check_output(command, cwd=folder, text=True)
    # It has one spelling for every c_funptr, and the header has one such type.
    return header.calls(re.sub(r"\w+ \(\*(\w+)\)\(\)", r"thu_progress \1", text))


def split(c_type: str) -> tuple[bool, str, int]:
    """Whether a type is const, what it is made of, and its number of stars."""
    base = c_type.removeprefix("const ").rstrip(" *")
    return c_type.startswith("const "), SPELLINGS.get(base, base), c_type.count("*")


def pointer_agrees(interface: str, wanted: header.Parameter, actuals: list[str]) -> bool:
    """gfortran 12 prints `void *` for any c_ptr, so the source must tell whether it goes by value."""
    _, base, stars = split(wanted.type)
    by_value = re.search(rf"type\(c_ptr\), value ::.*\b{wanted.name}\b", interface)
    as_it_is = r"\w+" if base == "void" else r"\w+%handle"
    form = rf"c_null_ptr|{ADDRESS_OF[base]}\(\w+\)" if base in ADDRESS_OF else as_it_is
    return stars == (1 if by_value else 2) and all(re.fullmatch(form, actual) for actual in actuals)


def arguments_of(code: str, name: str) -> list[list[str]]:
    """The actual arguments of each reference to a procedure."""
    references = []
    for start in re.finditer(rf"(?:= |call |\(){name}\(", code):
        arguments, depth = [""], 0
        for character in code[start.end() :]:
            depth += (character == "(") - (character == ")")
            if depth < 0:
                break
            if character == "," and depth == 0:
                arguments.append("")
            else:
                arguments[-1] += character
        references.append([argument.strip() for argument in arguments])
    return references


def call_differences(name: str, ours: header.Call, theirs: header.Call, code: str) -> list[str]:
    if [p.name for p in ours.parameters] != [p.name for p in theirs.parameters]:
        return [f"{name}: the arguments differ in name, number or order"]
    problems = [] if split(ours.result) == split(theirs.result) else [f"{name}: the result differs"]
    references = arguments_of(code, name.replace("thu_", "thu_c_", 1))
    has_checked_form = f"name='{name}_checked'" in code
    is_public = re.search(rf"public :: {name.removesuffix('_checked')}\n", code)
    if not is_public or not (references or has_checked_form):
        problems.append(f"{name}: it has no public wrapper")
    interface = re.search(rf"name='{name}'.*?^ *end ", code, re.DOTALL | re.MULTILINE)[0]
    for k, (mine, wanted) in enumerate(zip(ours.parameters, theirs.parameters, strict=True)):
        if split(mine.type)[1] == "void":
            fits = pointer_agrees(interface, wanted, [reference[k] for reference in references])
        else:
            fits = split(mine.type) == split(wanted.type)
        if not fits:
            problems.append(f"{name}: {wanted.name} is not passed as {wanted.type}")
    return problems


def differences(text: str, source: str) -> list[str]:
    code = statements(source)
    ours, theirs = prototypes(source), header.calls(text)
    problems = [
        f"{name}: only one of the header and the module has it" for name in sorted({*ours} ^ {*theirs})
    ]
    for name in sorted({*ours} & {*theirs}):
        problems += call_differences(name, ours[name], theirs[name], code)
    values, wanted = dict(re.findall(r"parameter :: (THU_\w+) = (\S+)", code)), header.constants(text)
    for name in sorted({*values, *wanted}):
        if values.get(name) != wanted.get(name):
            problems.append(
                f"{name}: it is {wanted.get(name)} in the header and {values.get(name)} in the module"
            )
    return problems
