"""Reads and changes PHASTA's files, independently of the solver."""

import re
import struct
from pathlib import Path
from typing import Any

Record = list[Any]  # [name, integers, data]
Values = tuple[float, ...]
Solution = dict[Values, Values]


def read_records(path: Path) -> list[Record]:
    content, offset, records = path.read_bytes(), 0, []
    while offset < len(content):
        end = content.index(b"\n", offset)
        header = re.match(r"([^#]*?) *: *< *(\d+) *>(.*)", content[offset:end].decode())
        offset = end + 1
        if header:
            size = int(header[2])
            records.append([header[1].strip(), [int(word) for word in header[3].split()],
                            content[offset:offset + max(size - 1, 0)]])
            offset += size
    return records


def write_records(path: Path, records: list[Record]) -> None:
    path.write_bytes(b"".join(
        f"{name} : < {len(data) + bool(data)} > {' '.join(map(str, integers))}\n".encode()
        + data + b"\n" * bool(data) for name, integers, data in records))


def record(records: list[Record], name: str) -> Record:
    return next(each for each in records if each[0].startswith(name))


def columns(path: Path, name: str) -> list[Values]:
    _, (rows, *_), data = record(read_records(path), name)
    values = struct.unpack(f"{len(data) // 8}d", data)
    return [values[first:first + rows] for first in range(0, len(values), rows)]


def add_scalars(parts: Path, value_at: Any, flux_on: Any, initial: Any) -> None:
    """Gives a converted case of tetrahedra a temperature and one scalar.

    Each function takes a point, or a face's centre, and returns a pair. None sets no condition.
    """
    for geombc in parts.glob("geombc.dat.*"):
        points = list(zip(*columns(geombc, "co-ordinates")))
        records = read_records(geombc)
        _add_values(records, [value_at(x) for x in points])
        _, (faces, *_), data = record(records, "connectivity boundary")
        ien = _table(data, faces, "i")
        centres = [[sum(points[ien[a][face] - 1][i] for a in range(3)) / 3 for i in range(3)]
                   for face in range(faces)]
        _add_fluxes(records, [flux_on(x) for x in centres])
        write_records(geombc, records)

        restart = parts / f"restart.0{geombc.suffix}"
        records = read_records(restart)
        for name, added in (("solution", initial), ("time deriv", lambda x: (0, 0))):
            each = record(records, name)
            each[1][1] = 6
            each[2] = _bytes(_table(each[2], len(points), "d")[:4]
                             + list(zip(*map(added, points))), "d")
        write_records(restart, records)


def _table(data: bytes, rows: int, kind: str) -> list[Any]:
    values = struct.unpack(f"{len(data) // struct.calcsize(kind)}{kind}", data)
    return [list(values[first:first + rows]) for first in range(0, len(values), rows)]


def _bytes(table: list[Any], kind: str) -> bytes:
    return b"".join(struct.pack(f"{len(column)}{kind}", *column) for column in table)


def _add_values(records: list[Record], given: list[Any]) -> None:
    count, mapping, codes, values = (record(records, name) for name in (
        "number of nodes with Dirichlet", "bc mapping", "bc codes", "boundary condition array"))
    old_bits, = _table(codes[2], count[1][0], "i")
    old_values = list(zip(*_table(values[2], count[1][0], "d")))
    bits, rows = [], []
    for row, (heat, scalar) in zip(_table(mapping[2], len(given), "i")[0], given):
        bits.append((old_bits[row - 1] if row else 0)
                    + 2 * (heat is not None) + 64 * (scalar is not None))
        rows.append([*(old_values[row - 1] if row else 12 * [0]), scalar or 0])
        rows[-1][1] = heat or 0
    count[1][0] = codes[1][0] = len(given)
    values[1][0] = 13 * len(given)
    mapping[2] = _bytes([range(1, len(given) + 1)], "i")
    codes[2], values[2] = _bytes([bits], "i"), _bytes(list(zip(*rows)), "d")


def _add_fluxes(records: list[Record], given: list[Any]) -> None:
    codes, values = record(records, "nbc codes"), record(records, "nbc values")
    bits, surfaces = _table(codes[2], len(given), "i")
    bits = [old + 8 * (heat is not None) + 32 * (scalar is not None)
            for old, (heat, scalar) in zip(bits, given)]
    codes[2] = _bytes([bits, surfaces], "i")
    values[2] = _bytes(_table(values[2], len(given), "d")[:5]
                       + [[pair[k] or 0 for pair in given] for k in (0, 1)], "d")


def swap_bytes(path: Path) -> None:
    records = read_records(path)
    for each in records:
        is_real = re.match("co-ord|nbc values|boundary condition|solution|time deriv", each[0])
        size = 8 if is_real else 4
        each[2] = b"".join(each[2][i:i + size][::-1] for i in range(0, len(each[2]), size))
    write_records(path, records)


def part_by_position(geombc: Path, restart: Path) -> Solution:
    """(p, u, v, w) at each node of one part."""
    return dict(zip(zip(*columns(geombc, "co-ordinates")),
                    zip(*columns(restart, "solution")[:4]), strict=True))


def solution_by_position(mesh_folder: Path, restart_folder: Path, step: int) -> Solution:
    """(p, u, v, w) at each node of all the parts."""
    found = {}
    for geombc in mesh_folder.glob("geombc.dat.*"):
        found.update(part_by_position(geombc, restart_folder / f"restart.{step}{geombc.suffix}"))
    return found


def gaps(
    found: Solution, expected: Solution, up_to_a_constant: bool = False
) -> tuple[float, float]:
    """The largest differences in pressure and in velocity, over the largest values."""
    assert found.keys() == expected.keys()
    offsets = [found[x][0] - expected[x][0] for x in expected]
    shift = sum(offsets) / len(offsets) if up_to_a_constant else 0
    pressure = max(abs(offset - shift) for offset in offsets)
    velocity = max(abs(a - b) for x in expected for a, b in zip(found[x][1:], expected[x][1:]))
    return (pressure / max(abs(values[0]) for values in expected.values()),
            velocity / max(abs(u) for values in expected.values() for u in values[1:]))
