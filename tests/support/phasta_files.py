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
