"""Puts what cbindgen has written into sections, with the core calls first: layout.py < HEADER > HEADER."""

import re
import sys
import textwrap

import header

CORE = """
    thu_mesh_read thu_mesh_new thu_mesh_find_tag thu_mesh_free thu_options_new thu_options_set_accuracy
    thu_options_free thu_space_new thu_space_size thu_space_free thu_refine thu_element_extraction
    thu_control_points thu_rule_gauss thu_element_shapes_checked thu_rule_free thu_boundary_functions thu_last_error
"""
# The files of src/ffi whose calls and constants make up each later section.
SECTIONS = {
    "Meshes": "mesh_new mesh mesh_options mesh_tags mesh_repair periodic",
    "Spaces and their options": "options space",
    "Shape functions and geometry": "rule shapes ranges",
    "Assembly": "assembly partition cells",
    "Supports, loads and creases": "boundary supports loads creases nodes",
    "Refining and coarsening": "adapt carry",
    "Fields and stresses": "field recovery",
    "Accuracy and shape": "accuracy",
    "Files": "saved write",
    "Status, progress and version": "status progress version",
}
SUPERSEDED = {
    "thu_distinct_operators": "thu_distinct_operators_checked",
    "thu_element_shapes": "thu_element_shapes_checked",
    "thu_mesh_read_welded": "thu_mesh_read_with",
    "thu_prolongation": "thu_prolongation_checked",
    "thu_sparsity": "thu_sparsity_checked",
}
MACRO = """\
/* Define THU_WARN_SUPERSEDED before this header to be warned of calls that have a better form. They stay for good. */
#if defined(THU_WARN_SUPERSEDED) && defined(_MSC_VER)
#  define THU_SUPERSEDED __declspec(deprecated)
#elif defined(THU_WARN_SUPERSEDED)
#  define THU_SUPERSEDED __attribute__((deprecated))
#else
#  define THU_SUPERSEDED
#endif"""
ITEM = re.compile(
    r"^/\*\*\n(?: \*(?!/).*\n)* \*/\n(?:#define (\w+) .*|typedef [^;]*;|\w[^;(]*\b(thu_\w+)\([^;]*;)\n\n",
    re.MULTILINE,
)


def sections() -> dict[str, list[str]]:
    """The constants and calls of each section."""
    first = [*CORE.split(), *SUPERSEDED]
    found = {"The core": CORE.split()}
    for title, files in SECTIONS.items():
        code = "".join((header.ROOT / f"src/ffi/{file}.rs").read_text() for file in files.split())
        found[title] = [
            name
            for name in re.findall(r'^pub (?:const|.*"C" fn) (\w+)', code, re.MULTILINE)
            if name not in first
        ]
    return found | {"Superseded calls": list(SUPERSEDED)}


def marked(name: str, item: str) -> str:
    if name not in SUPERSEDED:
        return item
    doc, declaration = item.removeprefix("/**\n").split(" */\n")
    indented = declaration.replace("\n ", "\n " + " " * len("THU_SUPERSEDED "))
    return f"/**\n * Superseded by `{SUPERSEDED[name]}`.\n *\n{doc} */\nTHU_SUPERSEDED {indented}"


def laid_out(text: str) -> str:
    items = {item[1] or item[2]: item[0] for item in ITEM.finditer(text) if item[1] or item[2]}
    body = ""
    for number, (title, names) in enumerate(sections().items(), 1):
        body += f"/* {f'==== {number}. {title} ':=<104} */\n\n" + "".join(
            marked(name, items.pop(name)) for name in names
        )
    if items:
        sys.exit(f"{min(items)} is in no section: add its file to scripts/generator/layout.py")
    titles = "  ".join(f"{number}.~{title.replace(' ', '~')}" for number, title in enumerate(sections(), 1))
    contents = textwrap.fill(f"Sections  {titles}", 107, subsequent_indent=" " * 10).replace("~", " ")
    rest = ITEM.sub(lambda item: "" if item[1] or item[2] else item[0], text)
    rest = rest.replace(
        " * Conventions for", textwrap.indent(contents, " * ") + "\n *\n * Conventions for", 1
    )
    rest = rest.replace("#include <stdint.h>\n", f"#include <stdint.h>\n\n{MACRO}\n", 1)
    return rest.replace("#endif // __cplusplus\n\n", f"#endif // __cplusplus\n\n{body}", 1)


if __name__ == "__main__":
    sys.stdout.write(laid_out(sys.stdin.read()))
