"""Stretched block grids of any cell shape, written as gmsh files."""

import itertools
import math
from pathlib import Path
from typing import Callable, Sequence

Index = tuple[int, ...]
Point = tuple[float, ...]

# How a block's cell is cut, by its corners. Corner k lies ahead along axis i if k has bit i.
PIECES: dict[str, list[Index]] = {
    "quadrilateral": [(0, 1, 3, 2)],
    "triangle": [(0, 1, 3), (0, 3, 2)],
    "hexahedron": [(0, 1, 3, 2, 4, 5, 7, 6)],
    "prism": [(0, 5, 1, 2, 7, 3), (0, 4, 5, 2, 6, 7)],  # stacked along the second axis
    "tetrahedron": [(0, 1, 3, 7), (0, 3, 2, 7), (0, 2, 6, 7), (0, 6, 4, 7), (0, 4, 5, 7),
                    (0, 5, 1, 7)],
}
# By dimension and number of vertices.
GMSH_TYPES = {(1, 2): 1, (2, 3): 2, (2, 4): 3, (3, 4): 4, (3, 8): 5, (3, 6): 6}


def graded(length: float, first: float, cells: int) -> list[float]:
    """From 0 to `length`, in cells that grow by a constant factor from the size `first`."""
    if first * cells >= length:
        return [length * i / cells for i in range(cells + 1)]
    low, high = 1.0, length / first
    for _ in range(200):
        growth = math.sqrt(low * high)
        is_short = cells * math.log(growth) < math.log1p(length / first * (growth - 1))
        low, high = (growth, high) if is_short else (low, growth)
    return [length * (low**i - 1) / (low**cells - 1) for i in range(cells + 1)]


def graded_at_both_ends(length: float, first: float, cells: int) -> list[float]:
    half = graded(length / 2, first, cells // 2)
    return half + [length - x for x in half[-2::-1]]


def joined(*stretches: Sequence[float]) -> list[float]:
    """Each stretch begins at 0, and is moved to the end of the one before."""
    points = [0.0]
    for stretch in stretches:
        points += [points[-1] + x for x in stretch[1:]]
    return points


def mirrored(points: Sequence[float]) -> list[float]:
    return [points[-1] - x for x in reversed(points)]


def write_grid(
    path: Path, shape: str, cells: Index, position: Callable[[Index], Point],
    boundary: Callable[[Index, int, int], str | None],
    has_cell: Callable[[Index], bool] = lambda cell: True,
) -> None:
    """`boundary` names the outer face of a cell, given its axis and its side, -1 or 1. Points at
    the same position are one, so a face without a name must meet another."""
    dimension = len(cells)
    numbers: dict[Point, int] = {}
    groups: dict[str, int] = {}
    elements = []
    inside = set(filter(has_cell, itertools.product(*map(range, cells))))
    for cell in sorted(inside):
        points = [position(tuple(c + (k >> i & 1) for i, c in enumerate(cell)))
                  for k in range(2**dimension)]
        corners = [numbers.setdefault(point, len(numbers) + 1) for point in points]
        for piece in PIECES[shape]:
            elements.append((dimension, 1000, [corners[k] for k in piece]))
        for axis, side in itertools.product(range(dimension), (-1, 1)):
            beyond = tuple(c + side * (i == axis) for i, c in enumerate(cell))
            name = None if beyond in inside else boundary(cell, axis, side)
            for piece in PIECES[shape] if name else []:
                face = sorted(k for k in piece if (k >> axis & 1) == (side > 0))
                if len(face) >= dimension:
                    face[2:] = reversed(face[2:])  # round the face
                    elements.append((dimension - 1, groups.setdefault(str(name), len(groups) + 1),
                                     [corners[k] for k in face]))
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", str(len(groups) + 1),
             *(f'{dimension - 1} {tag} "{name}"' for name, tag in groups.items()),
             f'{dimension} 1000 "fluid"', "$EndPhysicalNames", "$Nodes", str(len(numbers)),
             *(" ".join(map(repr, (n, *point, 0)[:4])) for point, n in numbers.items()),
             "$EndNodes", "$Elements", str(len(elements)),
             *(f"{n} {GMSH_TYPES[size, len(nodes)]} 2 {tag} {tag} {' '.join(map(str, nodes))}"
               for n, (size, tag, nodes) in enumerate(sorted(elements), 1)), "$EndElements", ""]
    path.write_text("\n".join(lines), encoding="utf-8")
