"""Reads the declarations of a C header as cbindgen or `gfortran -fc-prototypes` writes it."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Parameter:
    type: str
    name: str
    direction: str  # in, out or in,out
    words: str  # its documentation

    @property
    def base(self) -> str:
        """The type without const and stars."""
        return self.type.removeprefix("const ").rstrip(" *")

    @property
    def is_handle(self) -> bool:
        return self.base.startswith("thu_")

    @property
    def is_array(self) -> bool:
        return self.words.startswith("`[") or self.base == "char"

    @property
    def may_be_null(self) -> bool:
        return "or null" in self.words.lower()


@dataclass(frozen=True)
class Call:
    name: str
    result: str
    parameters: tuple[Parameter, ...]
    doc: str


def committed() -> str:
    return (ROOT / "include/thu.h").read_text()


def without_comments(text: str) -> str:
    return re.sub(r"/\*.*?\*/|//[^\n]*", "", text, flags=re.DOTALL)


def plain(c_type: str) -> str:
    return " ".join(re.sub(r"\b(struct|THU_SUPERSEDED)\b", "", c_type).split())


def documented(doc: str) -> dict[str, tuple[str, str]]:
    """The direction and the words of each @param, in order."""
    line = " ".join(re.sub(r"^ \*", "", doc, flags=re.MULTILINE).split())
    entries = re.findall(r"@param\[(in|out|in,out)\] (\w+) (.*?)(?= @param|\Z)", line)
    return {name: (direction, words) for direction, name, words in entries}


def calls(text: str) -> dict[str, Call]:
    found = {}
    pattern = r"(?:/\*\*((?:(?!\*/).)*)\*/\n)?^(\w[\w *]*?) ?\b(thu_\w+) ?\(([^()]*)\);"
    for doc, result, name, arguments in re.findall(pattern, text, re.DOTALL | re.MULTILINE):
        pairs = re.findall(r"([^,]*[ *])(\w+)\s*(?:,|\Z)", arguments)
        entries = documented(doc)
        parameters = tuple(Parameter(plain(t), n, *entries.get(n, ("", ""))) for t, n in pairs)
        found[name] = Call(name, plain(result), parameters, doc)
    # A declaration of a new form must not slip past every check.
    missed = set(re.findall(r"\b(thu_\w+) ?\(", without_comments(text))) - set(found)
    if missed or not found:
        raise ValueError(f"cannot read the declarations of {sorted(missed) or 'any call'}")
    return found


def wrapped(every: dict[str, Call]) -> dict[str, Call]:
    """The calls that bindings wrap, by the wrapper's name. A checked form stands in for its plain one."""
    return {
        name: every.get(f"{name}_checked", every[name]) for name in every if not name.endswith("_checked")
    }


def constants(text: str) -> dict[str, str]:
    return dict(re.findall(r"^#define (THU_\w+) (.+)$", text, re.MULTILINE))


def typedefs(text: str) -> list[str]:
    return re.findall(r"^typedef [^;]*;", text, re.MULTILINE)


def handles(text: str) -> list[str]:
    return re.findall(r"^typedef struct (thu_\w+) ", text, re.MULTILINE)
