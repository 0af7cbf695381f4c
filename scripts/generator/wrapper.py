"""Writes the Fortran wrapper of a call from its documented directions and shapes.

Lengths and capacities leave the argument list: the extents of the inputs give them, and the outputs are
allocated to fit. Results go to new arrays first, so that a failed call changes nothing.
"""

import re

from header import Call, Parameter
from integers import Meaning, meaning

KINDS = {"int32_t": "i4", "int64_t": "i8", "uint8_t": "c_int8_t", "double": "r8"}
# An array that may be NULL is passed as a c_ptr, from the function for its type.
ADDRESS_OF = {"int32_t": "ints", "int64_t": "longs", "uint8_t": "octets", "double": "reals", "char": "chars"}


def raw_name(call: Call) -> str:
    return call.name.replace("thu_", "thu_c_", 1)


def number_type(p: Parameter) -> str:
    return f"{'real' if p.base == 'double' else 'integer'}({KINDS[p.base]})"


def user_type(p: Parameter) -> str:
    return "logical" if meaning(p) is Meaning.SWITCH else number_type(p)


def extents(p: Parameter) -> list[str]:
    """The extents in Fortran's order. That of a flat array's last axis is `length`, which counts all axes."""
    if p.base == "char" or not p.is_array:
        return []
    shape = p.words.split("`")[1][1:-1]
    if shape == "length":
        # The strides of the index formula, as in field[components*function + c].
        formula = "".join(re.findall(rf"`{p.name}\[(.*?)\]`", p.words))
        return [*re.findall(r"(\w+)\*", formula), "length"]
    if "+" in shape:
        return [shape]
    return shape.split("][")[::-1] if "][" in shape else shape.split("*")


def names_in(axes: list[str]) -> list[str]:
    return re.findall(r"[A-Za-z]\w*", " ".join(axes))


def wide(axes: list[str]) -> str:
    """Extents as a 64-bit array, with any arithmetic in 64 bits."""
    widened = [re.sub(r"[A-Za-z]\w*", r"int(\g<0>, i8)", axis) if "+" in axis else axis for axis in axes]
    return f"[integer(i8) :: {', '.join(widened)}]"


class Wrapper:
    """With `scalar`, fields have one component and no axis for it."""

    def __init__(self, call: Call, every: dict[str, Call], scalar: bool = False) -> None:
        self.call = call
        self.every = every
        self.scalar = scalar
        self.by_name = {p.name: p for p in call.parameters}
        self.arrays_in = [p for p in call.parameters if p.direction == "in" and extents(p)]
        self.arrays_out = [p for p in call.parameters if p.direction != "in" and extents(p)]
        self.text_out = any(p.base == "char" and p.direction == "out" for p in call.parameters)
        self.sizing = names_in([axis for p in self.arrays_out for axis in extents(p)])
        self.counts = [p for p in call.parameters if self.is_count(p)]

        self.arguments: list[str] = []
        self.optional_inputs: list[str] = []
        self.shapes: list[str] = []
        self.dummies: list[str] = []
        self.locals = ["integer(i4) :: base"]
        self.known: set[str] = set()
        self.measure: list[str] = []  # sets the sizes
        self.check: list[str] = []  # refuses or converts the inputs
        self.reserve: list[str] = []
        self.deliver: list[str] = []
        self.actuals: dict[str, str] = {}
        self.counting_actuals: dict[str, str] = {}  # where the call that only counts differs

        self.measure_inputs()
        self.measure_handles()
        for p in call.parameters:
            self.actuals[p.name] = p.name if p.name in self.known else self.add(p)

    def is_count(self, p: Parameter) -> bool:
        sizes_an_output = p.name in self.sizing or (self.text_out and p.name == "length")
        return p.direction == "out" and not p.is_array and sizes_an_output

    def axes(self, p: Parameter) -> list[str]:
        return [axis for axis in extents(p) if not (self.scalar and axis == "components")]

    def sizes(self, p: Parameter) -> str:
        """The extents as an array. A last axis of `length` is as long as that of the input that gives `length`."""
        givers = [q for q in self.arrays_in if "length" in self.axes(q)]
        last = f"size({givers[0].name}, {len(self.axes(givers[0]))})" if givers else "length"
        return wide([last if axis == "length" else axis for axis in self.axes(p)])

    def deferred(self, p: Parameter) -> str:
        return f"({', '.join(':' for _ in self.axes(p))})"

    def declare(self, p: Parameter, declaration: str, optional: bool = False) -> None:
        (self.optional_inputs if optional else self.arguments).append(p.name)
        self.dummies.append(declaration.replace(" ::", ", optional ::") if optional else declaration)
        if self.axes(p):
            self.shapes.append(f"{p.name}({', '.join(self.axes(p)).replace('length', ':')})")

    def set_size(self, p: Parameter, value: str) -> None:
        self.known.add(p.name)
        self.locals.append(f"{number_type(p)} :: {p.name}")
        self.measure.append(f"{p.name} = {value}")

    def measure_inputs(self) -> None:
        """The first array that has a parameter as an extent gives its value."""
        if self.scalar:
            self.set_size(self.by_name["components"], "1")
        for p in self.counts:
            self.set_size(p, "0")
        for p in sorted(self.arrays_in, key=lambda p: p.may_be_null):
            for position, axis in enumerate(self.axes(p), 1):
                if axis in self.by_name and axis not in self.known:
                    along = "" if axis == "length" else f"{position}, "
                    size = f"size({p.name}, {along}kind={KINDS[self.by_name[axis].base]})"
                    self.set_size(self.by_name[axis], "0" if p.may_be_null else size)
                    if p.may_be_null:
                        self.measure.append(f"if (present({p.name})) {axis} = {size}")

    def measure_handles(self) -> None:
        """Other extents come from a `_size` call. Of two spaces, it is the later."""
        for name in names_in([axis for p in self.arrays_in + self.arrays_out for axis in self.axes(p)]):
            if name not in self.by_name and name not in self.known:
                getter, handle, size = self.size_call(name)
                self.known.add(name)
                self.locals.append(f"{number_type(size)} :: {name}")
                self.measure.append(f"call {getter}({handle}, {name}={name}, status=status)")
                self.measure.append("if (status /= THU_OK) return")

    def size_call(self, name: str) -> tuple[str, str, Parameter]:
        for handle in reversed([p for p in self.call.parameters if p.is_handle and p.direction != "out"]):
            for getter in self.every.values():
                if getter.name.endswith("_size") and getter.parameters[0].base == handle.base:
                    for size in getter.parameters:
                        if size.name == name:
                            return getter.name, handle.name, size
        raise ValueError(f"nothing gives the extent `{name}`")

    def add(self, p: Parameter) -> str:
        """Adds what a parameter needs, and returns its actual argument."""
        if p.is_handle:
            return self.handle(p)
        if p.name.endswith("capacity"):
            self.counting_actuals[p.name] = f"0_{KINDS[p.base]}"
            return self.capacity(p)
        if p.base == "char":
            return self.text(p)
        if p.is_array:
            by_direction = {"in": self.array_in, "out": self.array_out, "in,out": self.array_in_place}
            return by_direction[p.direction](p)
        return self.scalar_in(p) if p.direction == "in" else self.scalar_out(p)

    def handle(self, p: Parameter) -> str:
        intent = "in" if p.type.startswith("const") else "inout"
        if intent == "inout" and self.counts:
            raise ValueError("it changes a handle, so it cannot be called twice to count first")
        # The options of a `_with` call are its purpose, and stay first.
        optional = p.may_be_null and not self.call.name.endswith("_with")
        self.declare(p, f"type({p.base}), intent({intent}) :: {p.name}", optional)
        if not optional:
            return f"{p.name}%handle"
        self.locals.append(f"type({p.base}) :: given_{p.name}")
        self.check.append(f"if (present({p.name})) given_{p.name} = {p.name}")
        return f"given_{p.name}%handle"

    def capacity(self, p: Parameter) -> str:
        kind = KINDS[p.base]
        if self.text_out:
            return "length + 1_i4"
        if named := re.match(r"(?:Doubles|Entries|Integers|Bytes) in `(\w+)`", p.words):
            prefix = "new_" if self.by_name[named[1]].direction == "out" else ""
            return f"size({prefix}{named[1]}, kind={kind})"
        later = self.call.parameters[self.call.parameters.index(p) :]
        items = [q.name for q in later if q in self.counts] + [extents(q)[-1] for q in later if extents(q)]
        return f"int({items[0]}, {kind})"

    def text(self, p: Parameter) -> str:
        if p.direction == "in":
            self.declare(p, f"character(*), intent(in) :: {p.name}")
            return f"c_string({p.name})"
        self.declare(p, f"character(:), allocatable, intent(inout) :: {p.name}")
        self.locals.append("character(kind=c_char), allocatable, target :: buffer(:)")
        self.reserve.append("allocate (buffer(length + 1))")
        self.deliver.append(f"call to_string(buffer(:length), {p.name})")
        self.counting_actuals[p.name] = "c_null_ptr"
        return "chars(buffer)"

    def converted(self, p: Parameter) -> str:
        return {Meaning.INDEX: f"zero({p.name})", Meaning.SWITCH: f"flag({p.name})"}.get(meaning(p), p.name)

    def scalar_in(self, p: Parameter) -> str:
        self.declare(p, f"{user_type(p)}, intent(in) :: {p.name}")
        if "THU_WHOLE_BOUNDARY" not in p.words:
            return self.converted(p)
        self.locals.append(f"integer(i4) :: c_{p.name}")
        self.check.append(f"call edge_tag({p.name}, c_{p.name}, status)")
        return f"c_{p.name}"

    def scalar_out(self, p: Parameter) -> str:
        """The outputs of a call that gives only numbers, and several, are optional."""
        outputs = [q for q in self.call.parameters if q.direction == "out"]
        optional = len(outputs) > 1 and not any(q.is_array or q.is_handle for q in outputs)
        self.declare(p, f"{user_type(p)}, intent(inout){', optional' * optional} :: {p.name}")
        self.locals.append(f"{number_type(p)} :: new_{p.name}")
        shift = {Meaning.INDEX: " + 1_i4", Meaning.SWITCH: " /= 0"}.get(meaning(p), "")
        self.deliver.append(f"if (present({p.name})) " * optional + f"{p.name} = new_{p.name}{shift}")
        return f"new_{p.name}"

    def array_in(self, p: Parameter) -> str:
        if not self.axes(p):
            # One component needs no matrix between components.
            return "c_null_ptr"
        is_plain = meaning(p) is Meaning.PLAIN
        in_place = ", contiguous, target" if p.may_be_null and is_plain else ""
        self.declare(p, f"{user_type(p)}{in_place}, intent(in) :: {p.name}{self.deferred(p)}", p.may_be_null)
        if_present = f"if (present({p.name})) " * p.may_be_null
        axes = self.axes(p)
        if not all(any(f"{axis} = size({p.name}," in line for line in self.measure) for axis in axes):
            self.check.append(
                f"{if_present}call expect_shape('{p.name}', shape({p.name}, i8), {self.sizes(p)}, status)"
            )
        if not p.may_be_null:
            return self.converted(p)
        if is_plain:
            return f"{ADDRESS_OF[p.base]}({p.name})"
        self.locals.append(f"{number_type(p)}, allocatable, target :: c_{p.name}{self.deferred(p)}")
        self.check += [
            f"if (present({p.name})) then",
            f"  call reserve(c_{p.name}, shape({p.name}, i8), status)",
            f"  if (status == THU_OK) c_{p.name}{self.deferred(p)} = {self.converted(p)}",
            "end if",
        ]
        return f"{ADDRESS_OF[p.base]}(c_{p.name})"

    def array_in_place(self, p: Parameter) -> str:
        if meaning(p) is not Meaning.PLAIN or p.may_be_null:
            raise ValueError(f"`{p.name}` cannot be changed in place")
        self.declare(p, f"{number_type(p)}, contiguous, intent(inout) :: {p.name}{self.deferred(p)}")
        self.check.append(f"call expect_room('{p.name}', shape({p.name}, i8), {wide(self.axes(p))}, status)")
        return p.name

    def array_out(self, p: Parameter) -> str:
        new = f"new_{p.name}"
        self.declare(p, f"{user_type(p)}, allocatable, intent(inout) :: {p.name}{self.deferred(p)}")
        self.locals.append(f"{number_type(p)}, allocatable, target :: {new}{self.deferred(p)}")
        self.reserve.append(f"call reserve({new}, {self.sizes(p)}, status)")
        if meaning(p) is Meaning.SWITCH:
            self.locals.append(f"logical, allocatable :: is_{p.name}(:)")
            self.reserve.append(f"call reserve(is_{p.name}, {wide(self.axes(p))}, status)")
            self.deliver += [f"is_{p.name}(:) = {new} /= 0", f"call move_alloc(is_{p.name}, {p.name})"]
        else:
            move = "move_ids" if meaning(p) is Meaning.INDEX else "move_alloc"
            self.deliver.append(f"call {move}({new}, {p.name})")
        if self.counts and not p.may_be_null:
            raise ValueError(f"`{p.name}` must allow NULL, to ask for the count")
        self.counting_actuals[p.name] = "c_null_ptr"
        return f"{ADDRESS_OF[p.base]}({new})" if p.may_be_null else new

    def invoke(self, actuals: dict[str, str]) -> str:
        return f"if (status == THU_OK) status = {raw_name(self.call)}({', '.join(actuals.values())})"

    def lines(self, name: str) -> list[str]:
        body = ["status = THU_OK", *self.measure, *self.check, "call count_from_one(base)"]
        if self.counts:
            body.append(self.invoke(self.actuals | self.counting_actuals))
        body += [*self.reserve, self.invoke(self.actuals), "call restore_base(base)"]
        if self.deliver:
            body += ["if (status /= THU_OK) return", *self.deliver]
        inside = [*self.dummies, "integer(i4), intent(out) :: status", *self.locals, "", *body]
        comment = [f"!> {', '.join(self.shapes)}."] if self.shapes else []
        arguments = ", ".join([*self.arguments, "status", *self.optional_inputs])
        return [
            *comment,
            f"subroutine {name}({arguments})",
            *(f"  {line}" for line in inside),
            "end subroutine",
        ]


def freeing(call: Call) -> list[str]:
    (p,) = call.parameters
    return [
        f"subroutine {call.name}({p.name})",
        f"  type({p.base}), intent(inout) :: {p.name}",
        "",
        f"  call {raw_name(call)}({p.name}%handle)",
        f"  {p.name}%handle = c_null_ptr",
        "end subroutine",
    ]


def procedures(name: str, call: Call, every: dict[str, Call]) -> list[list[str]]:
    """The lines of each procedure behind a public name."""
    if name.endswith("_free"):
        return [freeing(call)]
    try:
        general = Wrapper(call, every)
        if "components" not in general.known:
            return [general.lines(name)]
        stem = name.removeprefix("thu_")
        return [
            general.lines(f"{stem}_for_components"),
            Wrapper(call, every, True).lines(f"{stem}_for_scalar"),
        ]
    except ValueError as problem:
        raise ValueError(f"{call.name}: {problem}") from None
