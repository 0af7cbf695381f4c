"""Writes three STEP files, in millimetres: bracket.step, roof.step and plate.step. Any CAD program could."""

import math
from collections.abc import Callable

import gmsh

occ = gmsh.model.occ


def profile(foot: float, y: float, top: float) -> list[int]:
    """A level line from x = foot, a bend of radius 20, and an upright line to z = top."""
    points = [occ.addPoint(x, y, z) for x, z in [(foot, 0), (20, 0), (0, 20), (0, top)]]
    centre = occ.addPoint(20, y, 20)
    bend = occ.addCircleArc(points[1], centre, points[2])
    return [occ.addLine(*points[:2]), bend, occ.addLine(*points[2:]), *points[::3]]


def bracket() -> None:
    """A bent sheet with a round head and three holes. Its rib is a loose face, which only touches the sheet."""
    sheet = occ.extrude([(1, curve) for curve in profile(100, -40, 120)[:3]], 0, 80, 0)
    corners, _ = occ.cut(
        [(3, occ.addBox(-5, -50, 80, 10, 100, 50))], [(3, occ.addCylinder(-9, 0, 75, 18, 0, 0, 42))]
    )
    holes = [occ.addCylinder(75, y, -5, 0, 0, 10, 7) for y in (-22, 22)] + [
        occ.addCylinder(-5, 0, 90, 10, 0, 0, 12)
    ]
    occ.cut([face for face in sheet if face[0] == 2], corners + [(3, hole) for hole in holes])
    *curves, foot, top = profile(65, 0, 60)
    occ.addPlaneSurface([occ.addCurveLoop([*curves, occ.addLine(top, foot)])])


def roof() -> None:
    """Scordelis and Lo's: 80 degrees of a cylinder along y."""
    occ.addCylinder(0, 0, 0, 0, 50, 0, 25)
    occ.remove(occ.getEntities(3))
    occ.rotate(occ.getEntities(2), 0, 0, 0, 0, 1, 0, math.pi)
    occ.intersect(
        occ.getEntities(2)[:1], [(3, occ.addBox(-30, -1, 25 * math.cos(math.radians(40)), 60, 52, 30))]
    )
    occ.remove([face for face in occ.getEntities(2) if occ.getCenterOfMass(*face)[2] < 1], recursive=True)


def plate() -> None:
    occ.addDisk(0, 0, 0, 1, 1)


def write(model: Callable[[], None]) -> None:
    gmsh.clear()
    model()
    occ.synchronize()
    gmsh.write(f"{model.__name__}.step")


if __name__ == "__main__":
    gmsh.initialize(["gmsh", "-v", "0"])
    for model in (bracket, roof, plate):
        write(model)
