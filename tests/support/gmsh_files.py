"""Writes small 2D meshes in gmsh's format 2.2, for tests that need control of every vertex."""

import random

SIDES = ("xmin", "xmax", "ymin", "ymax")


def rectangle(xs, ys, names=SIDES, triangles=False):
    """The cells between these grid lines. `names` are those of its four sides."""
    points = [(x, y) for y in ys for x in xs]
    last_x, last_y = len(xs) - 1, len(ys) - 1

    def at(i, j):
        return j * len(xs) + i

    cells = []
    for j in range(last_y):
        for i in range(last_x):
            a, b, c, d = at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)
            cells += [(a, b, c), (a, c, d)] if triangles else [(a, b, c, d)]
    edges = [(name, (at(i, j), at(i, j + 1)))
             for name, i in zip(names[:2], (0, last_x)) for j in range(last_y)]
    edges += [(name, (at(i, j), at(i + 1, j)))
              for name, j in zip(names[2:], (0, last_y)) for i in range(last_x)]
    return points, cells, edges


def with_line(mesh, name, start, end):
    """Adds a group with the edges along a grid line of a rectangle, between two of its points."""
    points, cells, edges = mesh
    on_line = [k for k, point in enumerate(points)
               if all(a - 1e-9 <= x <= b + 1e-9 for a, x, b in zip(start, point, end))]
    return points, cells, edges + [(name, ends) for ends in zip(on_line, on_line[1:])]


def even(start, end, cells):
    return [start + (end - start) * k / cells for k in range(cells + 1)]


def graded(length, cells, ratio):
    """From zero, with each cell longer than the last by this ratio."""
    return [length * (ratio ** k - 1) / (ratio ** cells - 1) for k in range(cells + 1)]


def write_mesh(path, *pieces, place=lambda x, y: (x, y), seed=None):
    """The pieces share no vertex. With a seed, vertices, cells and corners come in random order."""
    points, cells, edges = [], [], []
    for own_points, own_cells, own_edges in pieces:
        cells += [tuple(len(points) + v for v in cell) for cell in own_cells]
        edges += [(name, tuple(len(points) + v for v in ends)) for name, ends in own_edges]
        points += own_points
    order = list(range(len(points)))
    if seed is not None:
        generator = random.Random(seed)
        generator.shuffle(order)
        generator.shuffle(cells)
        turns = [generator.randrange(len(cell)) for cell in cells]
        cells = [cell[turn:] + cell[:turn] for cell, turn in zip(cells, turns)]
    label = {vertex: k + 1 for k, vertex in enumerate(order)}
    names = sorted({name for name, _ in edges})
    elements = [(1, names.index(name) + 1, ends) for name, ends in edges]
    elements += [(len(cell) - 1, 100, cell) for cell in cells]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", len(names),
             *(f'1 {k + 1} "{name}"' for k, name in enumerate(names)), "$EndPhysicalNames",
             "$Nodes", len(points),
             *("{} {!r} {!r} 0".format(label[v], *place(*points[v])) for v in order), "$EndNodes",
             "$Elements", len(elements),
             *(f"{k + 1} {kind} 2 {tag} {tag} {' '.join(str(label[v]) for v in vertices)}"
               for k, (kind, tag, vertices) in enumerate(elements)), "$EndElements", ""]
    path.write_text("\n".join(map(str, lines)))
    return path
