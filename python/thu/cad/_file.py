"""What kind of CAD file one is, whether it is whole, and its unit of length."""

import re
from pathlib import Path

from .._errors import FileError, error_of

MILLIMETRES = {
    "um": 1e-3,
    "mm": 1.0,
    "cm": 10.0,
    "m": 1e3,
    "km": 1e6,
    "uin": 25.4e-6,
    "mil": 25.4e-3,
    "in": 25.4,
    "ft": 304.8,
    "mi": 1609344.0,
}
_STEP_UNITS = {
    "MICROMETRE": "um",
    "MILLIMETRE": "mm",
    "CENTIMETRE": "cm",
    "METRE": "m",
    "KILOMETRE": "km",
    "MICROINCH": "uin",
    "MIL": "mil",
    "INCH": "in",
    "FOOT": "ft",
    "MILE": "mi",
}
_IGES_UNITS = {1: "in", 2: "mm", 4: "ft", 5: "mi", 6: "m", 7: "km", 8: "mil", 9: "um", 10: "cm", 11: "uin"}


def _step_unit(text: str) -> str | None:
    """That which all of the file's contexts have."""
    text = re.sub(r"\s+", "", text).upper()
    used = set(re.findall(r"#\d+", "".join(re.findall(r"GLOBAL_UNIT_ASSIGNED_CONTEXT\(\(([^)]*)", text))))
    names = set()
    for number, entity in re.findall(r"(#\d+)=\(([^;]*LENGTH_UNIT\(\)[^;]*);", text):
        if number in used and (
            found := re.search(r"BASED_UNIT\('([^']*)'|SI_UNIT\(\W*(\w*?)\W*METRE", entity)
        ):
            names.add((found[1] or f"{found[2]}METRE").replace("METER", "METRE"))
    return _STEP_UNITS.get(names.pop()) if len(names) == 1 else None


def _iges_unit(text: str) -> str | None:
    """By the 14th field of the global section. A string there starts with its length and an H."""
    rest = "".join(line[:72] for line in text.splitlines() if line[72:73] == "G").lstrip()
    comma = rest[2] if rest.startswith("1H") else ","
    for _ in range(13):
        if string := re.match(r" *(\d+)H", rest):
            rest = rest[string.end() + int(string[1]) :]
        rest = rest.partition(comma)[2]
    flag = rest.partition(comma)[0].strip() or "1"
    return _IGES_UNITS.get(int(flag)) if flag.isdigit() else None


def examine(path: Path) -> tuple[str, str | None]:
    """The ending by which Gmsh knows a file's format, and its unit.

    BREP has none. Where that of another file is unknown, or its parts differ, OpenCASCADE's millimetres stay.
    """
    try:
        if path.exists() and not path.is_file():
            raise OSError("it is not a regular file")
        text = path.read_bytes().decode("latin-1").removeprefix("\xef\xbb\xbf")
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror or error}") from None
    end = text.rstrip("\0\x1a \t\r\n")
    found: tuple[str, str | None]
    if "ISO-10303-21" in text[:1000]:
        found, is_whole = (".step", _step_unit(text) or "mm"), "END-ISO-10303-21" in end[-1000:]
    elif re.match(r".{72}[SG][ 0]*1\s", text):
        found, is_whole = (".iges", _iges_unit(text) or "mm"), re.search(r"T[ \d]+$", end[-9:]) is not None
    elif "CASCADE Topology" in text[:1000]:
        found, is_whole = (".brep", None), re.search(r"\*\s+[-+ie]\d+ \d+\s*0?$", end[-200:]) is not None
    else:
        cause = "it is no STEP, IGES or BREP file" if end else "the file is empty"
        raise error_of("THU_ERROR_UNSUPPORTED" if end else "THU_ERROR_EMPTY_MESH", f"{path}: {cause}")
    if not is_whole:
        raise error_of("THU_ERROR_PARSE", f"{path}: the file lacks its last line: is it cut short?")
    return found
