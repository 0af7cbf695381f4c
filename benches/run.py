"""Runs the benchmarks and prints their table: run.py [GROUP...]. scripts/bench starts it."""

import math
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

Figures = dict[str, float]
# What was measured, and the result.
Row = tuple[str, str]
ROOT = Path(__file__).resolve().parents[1]
TILE = ROOT / "tests/data/paved/square_fine.obj"


def once(*command: object) -> Figures:
    done = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, text=True, check=True)
    return {name: float(value) for name, value in map(str.split, done.stdout.splitlines())}


def medians(runs: list[Figures]) -> Figures:
    return {name: statistics.median(run[name] for run in runs) for name in runs[0]}


def in_turns(repeats: int, *commands: str) -> list[Figures]:
    """The median figures of each command. They take turns, so that a change of load hits all."""
    rounds = [[once(*f"./{command}".split()) for command in commands] for _ in range(repeats)]
    return [medians(list(runs)) for runs in zip(*rounds, strict=True)]


def compared(pairs: int, a: Sequence[object], b: Sequence[object]) -> tuple[Figures, Figures, Figures]:
    """The median figures of two commands, and the median ratios of a's to b's.

    The machine's speed drifts, so a run is compared with the one beside it. Each goes first half the time.
    """
    runs = [(once(*a), once(*b)) if k % 2 else (once(*b), once(*a))[::-1] for k in range(pairs)]
    ratios = [{name: x[name] / y[name] for name in x if y.get(name)} for x, y in runs]
    return medians([x for x, _ in runs]), medians([y for _, y in runs]), medians(ratios)


def ours(case: str, repeats: int = 5) -> Figures:
    return in_turns(repeats, f"cases {case}")[0]


def workload() -> Iterator[Row]:
    for order, what in [(0, "values"), (2, "values, first and second derivatives")]:
        peer = once(sys.executable, Path(__file__).with_name("gismo.py"), 6, order)
        thu = ours(f"workload 6 {order}", 15)
        for name in ("elements", "functions", "rows", "squares0", "squares1", "squares2"):
            if not math.isclose(thu[name], peer[name], rel_tol=1e-9):
                sys.exit(f"wrong answer: {name} is {thu[name]}, and {peer[name]} by pygismo")
        ratio = peer["seconds"] / thu["seconds"]
        result = f"{ratio:,.0f} times as fast as pygismo ({1e3 * thu['seconds']:.1f} ms against {peer['seconds']:.1f} s)"
        yield f"W(6): build, refine, {what}", result
        yield "Python's overhead in that time of pygismo", f"{peer['overhead'] / peer['seconds']:.1%}"


def extraction() -> Iterator[Row]:
    thu = ours("extraction", 3)
    for key, what in [("whole", "into one array"), ("reused", "into one reused buffer")]:
        yield f"All operators of W(6), {what}", f"{thu[key]:.2f} times the time of memcpy"
    result = f"{thu['cached']:.2f} times the time of memcpy ({thu['nanoseconds']:.0f} ns an element)"
    yield "The same, if memcpy's source is one cached buffer too", result


def meshes() -> Iterator[Row]:
    for mesh in ("star 141", "patchwork 154"):
        thu, peer = in_turns(7, f"cases mesh {mesh}", f"opensubdiv {mesh}")
        ratio, number = peer["seconds"] / thu["seconds"], int(peer["version"])
        what = f"Mesh and space, {peer['quads']:,.0f} quads, {100 * peer['extraordinary']:.2g}% of vertices extraordinary"
        times = f"{1e3 * thu['seconds']:.0f} ms against {1e3 * peer['seconds']:.0f} ms"
        yield (
            what,
            f"{ratio:.1f} times as fast as OpenSubdiv {number // 10000}.{number // 100 % 100} ({times})",
        )


def change() -> Iterator[Row]:
    for case, what in [("grid 32 5", "structured"), ("patchwork 357 0", "unstructured")]:
        thu = ours(f"change {case}", 3)
        result = f"{thu['median']:.1%} of building; {thu['worst']:.1%} at worst"
        yield f"Refining 16 of {thu['elements']:,.0f} elements, {what}", result


def growth() -> Iterator[Row]:
    series = {
        "grids": ["mesh grid 316", "mesh grid 1000", "mesh grid 3162"],
        "W(7), W(11), W(14)": ["diagonal 7", "diagonal 11", "diagonal 14"],
        "unstructured meshes": ["mesh patchwork 113", "mesh patchwork 357", "mesh patchwork 1130"],
        "unstructured, refined three times": [f"mesh patchwork {n} 3" for n in (19, 60, 190)],
        "4 and 24 levels": ["depth 4 158", "depth 24 66"],
    }
    for what, cases in series.items():
        runs = in_turns(3, *(f"cases {case}" for case in cases))
        times = [1e9 * run["seconds"] / run["elements"] for run in runs]
        ratio = max(later / earlier for k, earlier in enumerate(times) for later in times[k + 1 :])
        sizes = ", ".join(f"{run['elements'] / 1e6:.3g}" for run in runs)
        result = f"{ratio:.2f} times the time ({', '.join(f'{time:.0f}' for time in times)} ns an element)"
        yield f"Growth, {what}: {sizes} million elements", result


def memory() -> Iterator[Row]:
    peak = ours("diagonal 10", 1)["bytes"]
    yield "Peak memory, W(10)", f"{peak:.0f} bytes an element"
    cases = {
        "mesh star 141": "one inner extraordinary vertex",
        "mesh patchwork 154": "every tenth vertex extraordinary",
        "mesh patchwork 60 3": "such a mesh refined three times",
        "partition patchwork 60 3": "the same with a partition",
    }
    for case, what in cases.items():
        yield f"Peak memory, {what}", f"{ours(case, 1)['bytes']:.0f} bytes an element"


def vector() -> Iterator[Row]:
    thu = ours("vector", 3)
    result = f"{thu['speedup']:.1f} times as fast as scalar code ({thu['nanoseconds']:.0f} ns an element, equal to {thu['gap']:.0e})"
    yield "Shape functions with Hessians", result


def threads() -> Iterator[Row]:
    one, two, gains = compared(20, ["./cases", "threads", 1], ["./cases", "threads", 2])
    if one["digest"] != two["digest"]:
        sys.exit("wrong answer: two threads give other results than one")
    names = {
        "arithmetic": "pure arithmetic, for comparison",
        "building": "a space of a million elements",
        "refining": "refining to a million elements",
        "extraction": "bulk extraction",
        "sparsity": "sparsity pattern",
    }
    for key, what in names.items():
        yield f"Two threads, {what}", f"{gains[key]:.2f} times as fast as one thread"


def steps() -> Iterator[Row]:
    for case, what in [("coarsen", "the mesh's geometry"), ("coarsen_own", "the caller's geometry")]:
        (thu,) = in_turns(3, f"steps {case} grid 32 5")
        result = f"{thu['median']:.1%} of building; {thu['worst']:.1%} at worst"
        yield f"Coarsening 16 of {thu['elements']:,.0f} elements, {what}", result
    (thu,) = in_turns(3, "steps step grid 32 5")
    result = f"{thu['refining']:.1f} and {thu['coarsening']:.1f} times the time of memcpy of the field"
    yield "Carrying a field through such a refinement, and such a coarsening", result
    yield (
        "The maps of the functions and elements that stayed",
        f"{thu['maps']:.1f} times the time of memcpy of the field",
    )
    yield "The first sparsity pattern", f"{thu['first_pattern']:.2f} times the time of building"
    yield (
        "The pattern after such a change",
        f"{thu['pattern']:.2f} times the time of building; {thu['pattern_copies']:.0f} times the time of memcpy of it",
    )


def projection() -> Iterator[Row]:
    now, released, recovery = in_turns(
        3, *(f"{case} grid 32 5" for case in ("steps project", "steps-0.2 project", "steps recover"))
    )
    result = (
        f"{released['seconds'] / now['seconds']:.1f} times as fast as release 0.2 ({now['seconds']:.1f} s)"
    )
    yield f"`thu_project` on {now['elements']:,.0f} elements", result
    yield "Recovery on those", f"{recovery['seconds'] / now['seconds']:.1f} times the time of that"


def files() -> Iterator[Row]:
    for case, what in [
        (f"paved 22 {TILE}", "a paved plate, from OBJ"),
        ("stiffened 780", "a ribbed skin, from Nastran"),
    ]:
        (thu,) = in_turns(3, f"structures {case}")
        parts = {name: thu[name] for name in ("reading", "building", "extraction")}
        shares = ", ".join(f"{name} {time:.2f}" for name, time in parts.items())
        yield (
            f"File to last operator, {thu['quads']:,.0f} quads: {what}",
            f"{sum(parts.values()):.1f} s ({shares})",
        )


def pairing() -> Iterator[Row]:
    (thu,) = in_turns(5, "structures paired 708")
    result = f"{thu['pairing'] / thu['reading']:.2f} times the time of reading alone ({thu['pairing']:.1f} s)"
    yield f"Reading and pairing {thu['triangles']:,.0f} triangles", result


def structures() -> Iterator[Row]:
    ribs, _, costs = compared(20, ["./structures", "ribs", 252], ["./structures", "skin", 324])
    ratios = ", ".join(f"{name} {costs[name]:.2f}" for name in ("mesh", "building", "refining"))
    yield "A ribbed skin against a bare one, for each quad or element", f"{ratios} times the time"
    yield "Refining 16 elements across a rib", f"{ribs['change']:.1%} of building"
    distinct, equal, costs = compared(10, ["./structures", "distinct", 400], ["./structures", "equal", 400])
    sizes = f"{distinct['bytes']:.0f} bytes an element against {equal['bytes']:.0f}"
    yield (
        "A plate with 10,000 distinct corners, against equal ones",
        f"{costs['seconds']:.1f} times the time; {sizes}",
    )


def accuracy() -> Iterator[Row]:
    for shape in ("plate", "roof"):
        case = f"{shape} 4 {TILE}"
        now, released, two = in_turns(
            3, f"structures {case} 1", f"structures-0.2 {case} 1", f"structures {case} 2"
        )
        if (two["error"], two["functions"]) != (now["error"], now["functions"]) or now[
            "functions"
        ] > 1.02 * released["functions"]:
            sys.exit(
                f"wrong answer: the {shape} differs with the threads, or has more functions than in release 0.2"
            )
        gains = released["seconds"] / now["seconds"], now["seconds"] / two["seconds"]
        result = "{:.1f} times as fast as release 0.2; two threads are {:.2f} times as fast as one".format(
            *gains
        )
        yield f"Accuracy 0.005 on a paved {shape} of {now['quads']:,.0f} quads", result
    for shape, tiles in [("plate", 2), ("plate", 7), ("plate", 22), ("roof", 7)]:
        (thu,) = in_turns(1, f"structures {shape} {tiles} {TILE} 1")
        each = f"{1e6 * thu['seconds'] / thu['quads']:.0f} µs and {thu['bytes'] * thu['elements'] / thu['quads'] / 1e3:.1f} kB a quad"
        yield (
            f"Accuracy 0.005 on a paved {shape} of {thu['quads']:,.0f} quads",
            f"{thu['seconds']:.1f} s; {each}",
        )
    now, released = in_turns(3, f"structures bending 7 {TILE}", f"structures-0.2 bending 7 {TILE}")
    costs = now["seconds"] / now["building"], released["seconds"] / now["seconds"]
    result = "{:.0f} times the time of reading and building; {:.1f} times as fast as release 0.2".format(
        *costs
    )
    yield "The bending error of a plain paved plate", result


def hosts() -> Iterator[Row]:
    # Only this group needs the Python package.
    rows = subprocess.check_output(
        [sys.executable, Path(__file__).with_name("hosts.py"), "./cases"], text=True
    )
    for row in rows.splitlines():
        what, result = row.split("\t")
        yield what, result


def main() -> None:
    groups: list[Callable[[], Iterator[Row]]] = [
        workload,
        extraction,
        meshes,
        change,
        steps,
        projection,
        files,
        pairing,
        structures,
        accuracy,
        growth,
        memory,
        vector,
        threads,
        hosts,
    ]
    by_name = {group.__name__: group for group in groups}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"there is no group {unknown.pop()}; there are: {' '.join(by_name)}")
    models = [
        line.split(": ")[1] for line in Path("/proc/cpuinfo").read_text().splitlines() if "model name" in line
    ]
    print(
        f"{len(models)} cores of {models[0] if models else 'an unknown processor'}; pygismo {version('pygismo')}\n"
    )
    print("| Work | Result |\n|---|---|")
    for name in sys.argv[1:] or by_name:
        for what, result in by_name[name]():
            print(f"| {what} | {result} |", flush=True)


if __name__ == "__main__":
    main()
