"""What each integer of the header means, which its C type does not tell. A new name must be added here."""

import re
from enum import Enum

from header import Parameter


class Meaning(Enum):
    INDEX = "an id or an offset, which Fortran counts from 1"
    SWITCH = "0 or 1, which is a logical"
    PLAIN = "the same number in every language"


INDICES = """
    cell colours columns corners edges element elements face faces first function functions i indices
    input_face input_faces input_points j nodes offsets part parts point points quads rows samples sheets
    side sides tag vertex vertices
"""
SWITCHES = "bounded corner on run_ons settled"
PLAIN = """
    base checksum closure components count depth dim elements_gained functions_gained gauss id ids length
    level levels major marked minor n other own patch previous revision unknowns
"""


def meaning(parameter: Parameter) -> Meaning:
    if parameter.base not in ("int32_t", "int64_t"):
        return Meaning.PLAIN
    if parameter.name in INDICES.split():
        return Meaning.INDEX
    if parameter.name in SWITCHES.split():
        return Meaning.SWITCH
    is_choice = re.search(r"`THU_\w+_\*`", parameter.words)
    if is_choice or parameter.name.startswith("n_") or parameter.name in PLAIN.split():
        return Meaning.PLAIN
    raise ValueError(f"add the integer `{parameter.name}` to a list in scripts/generator/integers.py")
