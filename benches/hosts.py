"""Benchmarks of the Python package and of gather and scatter, as rows of the table: hosts.py CASES

CASES is the program built from cases.cpp. The package must be installed.
"""

import math
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import thu
from run import Row, compared

PAVED = Path(__file__).resolve().parents[1] / "examples-python/meshes/square.msh"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def diagonal(levels: int) -> thu.Space:
    """The space of W(levels)."""
    t = np.linspace(0, 1, 33)
    first = (np.arange(32) + 33 * np.arange(32)[:, None]).reshape(-1, 1)
    points = np.stack(np.meshgrid(t, t), axis=-1).reshape(-1, 2)
    space = thu.Space(thu.Mesh(points, first + np.array([0, 1, 34, 33])))
    for k in range(levels):
        face, _, i, j, level = space.addresses()
        space.refine((level == k) & (abs((((face & 31) - (face >> 5)) << k) + i - j) <= 3))
    return space


def run_workload(style: str) -> None:
    """One cold run of W(6), as `cases workload 6 0` makes it: in blocks, or all elements in one array."""
    start = time.perf_counter()
    space = diagonal(6)
    for block in space.blocks() if style == "blocks" else [None]:
        space.values(block)
    print("seconds", time.perf_counter() - start)
    print("elements", space.n_elements)
    print("squares0", sum(np.square(space.values(block).values).sum() for block in space.blocks()))


def workload(cases: str) -> Iterator[Row]:
    for style, what in [("blocks", "in blocks"), ("whole", "into one padded array")]:
        python, c, ratios = compared(20, [sys.executable, __file__, style], [cases, "workload", 6, 0])
        for name in ("elements", "squares0"):
            if not math.isclose(python[name], c[name], rel_tol=1e-9):
                sys.exit(f"wrong answer: {name} is {python[name]} from Python, and {c[name]} from C")
        yield f"W(6) from Python, {what}", f"{ratios['seconds']:.2f} times the time in C"


def products_on(name: str, space: thu.Space) -> Iterator[Row]:
    """Bernstein's E has the fewest entries, and so is the fastest for SciPy."""
    cells = space.cells()
    matrix = cells.matrix()
    random = np.random.default_rng(0)
    field = random.random(matrix.shape[1])
    forces = random.random(matrix.shape[0])
    # For the transpose, the peer is the faster of E as it is stored and its transpose in rows of its own.
    cases: list[tuple[str, Callable[[], Any], list[Callable[[], Any]]]] = [
        ("Gather", partial(cells.gather, field), [partial(matrix.dot, field)]),
        (
            "Scatter",
            partial(cells.scatter, forces),
            [partial(e.dot, forces) for e in (matrix.T, matrix.T.tocsr())],
        ),
    ]
    for what, ours, peers in cases:
        if not np.allclose(ours().ravel(), peers[0](), rtol=1e-13, atol=0):
            sys.exit(f"wrong answer: {what} differs from SciPy's product")
        rounds = [[seconds(work) for work in (ours, *peers)] for _ in range(41)]
        own, *others = map(statistics.median, zip(*rounds, strict=True))
        ratio = min(others) / own
        result = (
            f"{ratio:.1f} times as fast as SciPy's CSR product ({1e9 * own / len(cells):.0f} ns an element)"
        )
        yield f"{what}, {name}", result


def products() -> Iterator[Row]:
    yield from products_on("W(6)", diagonal(6))
    paved = thu.Space(thu.Mesh.read(PAVED))
    for _ in range(4):
        paved.refine_uniform()
    yield from products_on(f"a paved mesh refined to {paved.n_elements:,} elements", paved)


def main() -> None:
    if sys.argv[1] in ("blocks", "whole"):
        return run_workload(sys.argv[1])
    for rows in (products(), workload(sys.argv[1])):
        for what, result in rows:
            print(what, result, sep="\t")


if __name__ == "__main__":
    main()
