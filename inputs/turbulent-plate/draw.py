"""Draws the skin friction, and the profile in wall units: pvpython draw.py results plate.png"""

import sys
from typing import Any

import numpy as np
from matplotlib.figure import Figure

VISCOSITY, STATION = 2e-7, 0.97008

wall: Any = np.sort(np.genfromtxt(f"{sys.argv[1]}/surfaces/plate.csv", delimiter=",", names=True),
                    order="x")
line: Any = np.genfromtxt(f"{sys.argv[1]}/lines/across.csv", delimiter=",", names=True)[1:]
friction_speed = np.sqrt(np.interp(STATION, wall["x"], wall["cf"]) / 2)

figure = Figure(figsize=(7.6, 2.8), layout="constrained")
along, across = figure.subplots(1, 2)
along.plot(wall["x"], 1000 * wall["cf"])
along.set(xlabel="x", ylabel="1000 Cf", ylim=(2, 6))
across.semilogx(line["y"] * friction_speed / VISCOSITY, line["u"] / friction_speed, label="Rotini")
y_plus = np.geomspace(10, 4000)
across.semilogx(y_plus, np.log(y_plus) / 0.41 + 5, "k:", label="ln(y⁺)/0.41 + 5")
across.set(xlabel="y⁺", ylabel="u⁺")
across.legend()
figure.savefig(sys.argv[2], dpi=100)
