"""Cases whose mesh adapts itself, each from a coarse and even one."""

from pathlib import Path
from typing import Iterator

from driver import INPUTS, make_mesh, run_case, run_example
from figures import Figure, at_most, near
from flows import DRAG_2D1, street_figures

CASES_FOLDER = Path(__file__).with_name("cases")
# The correlation of Clift, Grace and Weber, Bubbles, Drops, and Particles (1978), at Re = 100.
SPHERE_DRAG = 0.24 * (1 + 0.1935 * 100 ** 0.6305)


def adaptive_cylinder(work: Path, coarse: bool) -> Iterator[Figure]:
    mesh = make_mesh(INPUTS / "adaptive-wake" / "channel.geo", work / "mesh.msh")
    results = run_case(INPUTS / "cylinder-2d1" / "case.toml", work / "results", f"mesh.file={mesh}",
                       f"adapt.vertices={2000 if coarse else 8000}", ranks=2)
    yield near("drag", 500 * results.summary["last"]["cylinder.fx"], DRAG_2D1,
               0.3 if coarse else 0.1)


def adaptive_sphere(work: Path, coarse: bool) -> Iterator[Figure]:
    settings = ["adapt.vertices=4000"] if coarse else []
    last = run_example("adaptive-sphere", work, *settings).summary["last"]
    yield near("drag", last["sphere.cd"], SPHERE_DRAG, 2 if coarse else 1)


def adaptive_pipe(work: Path, coarse: bool) -> Iterator[Figure]:
    mesh = make_mesh(CASES_FOLDER / "coarse-pipe.geo", work / "mesh.msh",
                     *(("-clscale", 1.5) if coarse else ()))
    last = run_case(CASES_FOLDER / "coarse-pipe.toml", work / "results", f"mesh.file={mesh}",
                    f"adapt.vertices={2500 if coarse else 16000}", ranks=2).summary["last"]
    speed = 2000 * 1.002e-3 / 998 / 0.02
    yield near("pressure drop", last["inlet.pressure"], 32 * 1.002e-3 * speed * 0.2 / 0.02 ** 2, 3)
    yield at_most("vertices", last["vertices"], 4 * 8007)


def adaptive_wake(work: Path, coarse: bool) -> Iterator[Figure]:
    every = 25
    settings = ("adapt.vertices=2000", "time={ step = 0.005, end = 5 }") if coarse else ()
    history = run_example("adaptive-wake", work, "output.every=0", *settings,
                          ranks=1 if coarse else 2).history
    yield from street_figures(history, 4 if coarse else 1)
    # Against the parabola through the three steps before, from the second mesh on.
    drag = history["cylinder.fx"]
    yield at_most("jump in drag at a remesh, %", max(
        100 * abs(1 - (3 * drag[k - 1] - 3 * drag[k - 2] + drag[k - 3]) / drag[k])
        for first in range(every, len(drag) - 1, every) for k in (first, first + 1)),
        4 if coarse else 1)


def turning_blob(work: Path, coarse: bool) -> Iterator[Figure]:
    case = CASES_FOLDER / "turning-blob.toml"
    cells = 15 if coarse else 33
    settings = ["time={ step = 0.01, end = 0.2 }"] if coarse else []
    even = run_case(case, work / "even", *settings,
                    f"mesh.box.cells=[{cells}, {cells}, {cells // 2 + 1}]", ranks=2).summary
    adapted = run_case(case, work / "adapted", *settings, f"adapt.vertices={even['unknowns']}",
                       f"adapt.every={10 if coarse else 25}", ranks=2)
    vertices = adapted.history["vertices"]
    yield near("mean vertices", sum(vertices) / len(vertices), even["unknowns"],
               15 if coarse else 3)
    yield at_most("error over an even mesh's", adapted.summary["errors"]["s"] / even["errors"]["s"],
                  0.3 if coarse else 0.2)


CASES = (adaptive_cylinder, adaptive_sphere, adaptive_pipe, adaptive_wake, turning_blob)
