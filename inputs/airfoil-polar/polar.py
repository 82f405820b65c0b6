"""Runs case.toml at each angle of attack, each from the last, and draws the polar.

        pvpython polar.py [rotini] [polar.png]

Each angle has its own folder under polar/. Any Python that has matplotlib will do.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

from matplotlib.figure import Figure

ANGLES = (0, 2, 4, 6, 8)
program = sys.argv[1] if len(sys.argv) > 1 else "rotini"
figure = Figure(figsize=(9, 3.6), layout="constrained")
forces, pressures = figure.subplots(1, 2)
polar = []
start: list[str] = []
print("degrees        cd        cl        cm")
for degrees in ANGLES:
    folder = Path("polar", str(degrees)).absolute()
    subprocess.run([program, "run", "case.toml", "--overwrite", "--output", str(folder),
                    "--set", f"constants.degrees={degrees}", *start],
                   stdout=subprocess.DEVNULL, check=True)
    start = ["--set", f"initial.checkpoint={folder}"]
    last = json.loads((folder / "summary.json").read_text())["last"]
    polar.append([last[f"airfoil.{name}"] for name in ("cd", "cl", "cm")])
    print(f"{degrees:7}", *(f"{value:9.5f}" for value in polar[-1]))
    with open(folder / "surfaces" / "airfoil.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    if degrees % 4 == 0:
        pressures.plot([float(row["x"]) for row in rows], [float(row["cp"]) for row in rows],
                       label=f"{degrees}°")

for name, values in zip(("Drag", "Lift", "Moment"), zip(*polar)):
    forces.plot(ANGLES, values, "o-", label=name)
forces.set(xlabel="Angle of attack in degrees", ylabel="Coefficient")
pressures.set(xlabel="x", ylabel="Cp")
pressures.invert_yaxis()
for axes in (forces, pressures):
    axes.legend()
    axes.grid()
figure.savefig(sys.argv[2] if len(sys.argv) > 2 else "polar.png", dpi=90)
