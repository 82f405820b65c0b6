"""Plots the dissipation beside the reference: pvpython plot.py results/history.csv picture.png"""

import csv
import math
import sys
from pathlib import Path

from matplotlib.figure import Figure


def column(path: Path, name: str) -> list[float]:
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return [float(row[name]) for row in csv.DictReader(lines)]


history, reference = Path(sys.argv[1]), Path(__file__).with_name("reference.csv")
times = column(history, "time")
energy = [each / (2 * math.pi) ** 3 for each in column(history, "kinetic_energy")]
figure = Figure(figsize=(6.4, 3.6), layout="constrained")
axes = figure.subplots()
axes.plot(column(reference, "time"), column(reference, "dissipation"), "ko", markersize=3,
          label="Spectral, 512³")
axes.plot(times[1:-1], [(energy[i - 1] - energy[i + 1]) / (times[i + 1] - times[i - 1])
                        for i in range(1, len(times) - 1)], label="Rotini")
axes.set(xlabel="t", ylabel="−dE/dt", xlim=(0, 10), ylim=(0, None))
axes.legend()
figure.savefig(sys.argv[2])
