"""Writes the header's constants and signatures as the Python package needs them for ctypes."""

import header

TOP = """\"\"\"The C interface. scripts/generate writes this file from thu.h.\"\"\"

# fmt: off
"""


def entry(parameter: header.Parameter) -> str:
    is_pointer = "*" in parameter.type or parameter.base == "thu_progress"
    return repr((parameter.name, parameter.base, is_pointer, parameter.type.startswith("const ")))


def module(text: str) -> str:
    lines = ["CONSTANTS = {"]
    lines += [
        f"    {name!r}: {value},"
        for name, value in header.constants(text).items()
        if value.lstrip("-").isdigit()
    ]
    lines += [
        "}",
        "",
        "# For each parameter: its name, its type without const and stars, is_pointer and is_const.",
    ]
    lines += ["CALLS: dict[str, list[tuple[str, str, bool, bool]]] = {"]
    for name, call in header.calls(text).items():
        lines.append(f"    {name!r}: [{', '.join(map(entry, call.parameters))}],")
    return TOP + "\n".join([*lines, "}", ""])
