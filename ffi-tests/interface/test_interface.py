"""The header against its documentation, its bindings and its baseline; and that each check can fail."""

import re
import subprocess

import abi
import fortran
import generate
import header
import pytest

HEADER = header.committed()
CALLS = header.calls(HEADER)
MODULE = fortran.committed()
NEW_CALL = "thu_status thu_novelty(int32_t n);\n"


def edited(old: str, new: str, text: str = HEADER) -> str:
    assert old in text
    return text.replace(old, new, 1)


@pytest.mark.parametrize("name", CALLS)
def test_each_parameter_has_its_direction_and_shape(name):
    call = CALLS[name]
    assert list(header.documented(call.doc)) == [p.name for p in call.parameters]
    for parameter in call.parameters:
        writable = "*" in parameter.type and "const" not in parameter.type
        assert writable == (parameter.direction != "in") or name.endswith("_free"), parameter.name
        if re.fullmatch(r"const (u?int\d+_t|double) \*", parameter.type):
            assert parameter.is_array, f"{parameter.name} has no shape"


def test_cpp_names_every_call_and_choice():
    code = header.without_comments(
        "".join(part.read_text() for part in header.ROOT.glob("include/thu/*.hpp"))
    )
    numbers = r"THU_(ERROR_|VERSION_|ABI_|MAX_)"
    wanted = {call.name for call in header.wrapped(CALLS).values()}
    wanted |= {name for name in header.constants(HEADER) if not re.match(numbers, name)}
    assert wanted - set(re.findall(r"\w+", code)) == set()


def test_the_reference_has_every_call_and_constant():
    page = (header.ROOT / "docs/reference-c.md").read_text()
    assert sorted(re.findall(r"^### (\w+)", page, re.MULTILINE)) == sorted(CALLS)
    assert sorted(re.findall(r"^- `(THU_\w+)`", page, re.MULTILINE)) == sorted(header.constants(HEADER))


@pytest.mark.parametrize(("call", "warns"), [("thu_sparsity", True), ("thu_sparsity_checked", False)])
def test_a_superseded_call_warns_on_request(call, warns):
    program = f"#include <thu.h>\nint main(void) {{ (void){call}; }}"
    command = ["cc", "-Werror", "-fsyntax-only", "-I", header.ROOT / "include", "-xc", "-"]
    for flags, fails in [([], False), (["-DTHU_WARN_SUPERSEDED"], warns)]:
        assert (
            bool(subprocess.run(command + flags, input=program, text=True, check=False).returncode) == fails
        )


def test_fortran_matches_the_header():
    assert fortran.differences(HEADER, MODULE) == []


def test_fortran_keeps_its_released_signatures():
    lists = header.ROOT.glob("ffi-tests/released/*/fortran-signatures.txt")
    released = {line for path in lists for line in path.read_text().splitlines()}
    assert released - fortran.signatures(MODULE) == set()
    renamed = MODULE.replace("theta", "share")
    assert {line.split("(")[0] for line in released - fortran.signatures(renamed)} == {
        "thu_mark_dorfler",
        "thu_c_mark_dorfler",
    }


def test_the_generator_does_not_guess_whether_an_integer_counts_from_one():
    call = "/**\n * @param[in] gadget A gadget.\n */\nthu_status thu_novelty(int32_t gadget);\n"
    with pytest.raises(ValueError, match="thu_novelty: add the integer `gadget`"):
        generate.generated(HEADER + call)
    assert (
        "thu_c_novelty(zero(face))"
        in generate.generated(HEADER + call.replace("gadget", "face"))["wrappers.inc"]
    )


def test_each_call_is_tried_with_little_memory_or_has_a_reason():
    folder = header.ROOT / "ffi-tests/memory"
    tried = re.findall(r"\bTRY\((thu_\w+),", header.without_comments((folder / "calls.c").read_text()))
    groups = re.findall(r"^[A-Z].*:\n((?:    .*\n)+)", (folder / "exempt.txt").read_text(), re.MULTILINE)
    assert sorted([*set(tried), *" ".join(groups).split()]) == sorted(CALLS)


CHANGES = {
    "thu_rule_gauss": ("thu_rule_gauss(int32_t n,", "thu_rule_gauss(int64_t n,"),
    "thu_rule_size": ("*rule, int32_t *n_points);", "*rule, int32_t n_points);"),
    "thu_rule_points": (
        "int32_t capacity, double *uv, double *w",
        "int32_t capacity, int64_t *uv, double *w",
    ),
    "thu_rule_gauss_side": (
        "(int32_t side, int32_t n, double start",
        "(int32_t n, int32_t side, double start",
    ),
    "thu_refine_uniform": ("thu_status thu_refine_uniform(struct thu_space *space);", ""),
    "thu_rule_free": ("void thu_rule_free(", "thu_status thu_rule_free("),
    "thu_options_new": ("(struct thu_options **options)", "(struct thu_options *options)"),
    "THU_ERROR_IO": ("THU_ERROR_IO 16", "THU_ERROR_IO 61"),
    "THU_IGA_PLANE": ("#define THU_IGA_PLANE 0", ""),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_to_the_header_is_found(name):
    text = edited(*CHANGES[name])
    for problems in fortran.differences(text, MODULE), abi.broken(abi.describe(HEADER), text):
        assert len(problems) == 1 and re.search(rf"\b{name}\b", problems[0])


@pytest.mark.parametrize("addition", [NEW_CALL, "#define THU_NOVELTY 1\n"])
def test_an_addition_keeps_the_abi_but_needs_fortran(addition):
    assert abi.broken(abi.describe(HEADER), HEADER + addition) == []
    (problem,) = fortran.differences(HEADER + addition, MODULE)
    assert "thu_novelty" in problem.lower()


def test_a_private_wrapper_is_found():
    source = edited("public :: thu_refine_uniform\n", "", MODULE)
    assert fortran.differences(HEADER, source) == ["thu_refine_uniform: it has no public wrapper"]


def test_a_new_version_keeps_the_abi():
    assert abi.broken(abi.describe(HEADER), edited("THU_VERSION_MINOR ", "THU_VERSION_MINOR 9")) == []


def test_a_stray_or_lost_export_is_found():
    names = {*header.calls(HEADER), "helper"} - {"thu_refine"}
    assert abi.misexported(names, HEADER) == [
        "declared but not exported: thu_refine",
        "exported but not declared: helper",
    ]
