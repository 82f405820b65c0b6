"""Orders a mesh for locality, as PHASTA's own preprocessor does.

PHASTA works in the order of its files, and `rotini convert` keeps the mesh's. In gmsh's order,
cache misses would nearly double PHASTA's time.
"""

from collections import defaultdict
from pathlib import Path

TETRAHEDRON = "4"
# An element's line has its number, its type, the number of its tags, two tags, and its nodes.
FIRST_NODE = 5


def breadth_first(cells: list[list[str]], start: str) -> dict[str, int]:
    """A new number for each node of a connected mesh."""
    neighbours: dict[str, list[str]] = defaultdict(list)
    for cell in cells:
        for node in cell:
            neighbours[node] += cell
    numbers, queue = {start: 1}, [start]
    for node in queue:
        for other in neighbours[node]:
            if other not in numbers:
                queue.append(other)
                numbers[other] = len(queue)
    return numbers


def renumber(mesh: Path) -> None:
    """Rewrites a mesh of tetrahedra in gmsh's text format 2.2."""
    lines = mesh.read_text().splitlines()
    nodes, elements = (slice(lines.index(f"${name}") + 2, lines.index(f"$End{name}"))
                       for name in ("Nodes", "Elements"))
    positions = dict(line.split(maxsplit=1) for line in lines[nodes])
    rows = [line.split() for line in lines[elements]]
    corner = min(positions, key=lambda node: sum(map(float, positions[node].split())))
    numbers = breadth_first([row[FIRST_NODE:] for row in rows if row[1] == TETRAHEDRON], corner)

    renamed = sorted(((row[1:FIRST_NODE], [numbers[node] for node in row[FIRST_NODE:]])
                      for row in rows), key=lambda element: (element[0], sorted(element[1])))
    lines[nodes] = [f"{numbers[node]} {positions[node]}"
                    for node in sorted(positions, key=numbers.__getitem__)]
    lines[elements] = [" ".join(map(str, [number, *kind, *corners]))
                       for number, (kind, corners) in enumerate(renamed, 1)]
    mesh.write_text("\n".join([*lines, ""]))
