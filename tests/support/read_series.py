"""Run by pvpython: prints the times of a series, and its last step's points, fields and cells."""

import json
import sys

from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

reader = simple.OpenDataFile(sys.argv[1])
values = reader.TimestepValues
times = list(values) if hasattr(values, "__len__") else [values]
sizes = simple.CellSize(Input=simple.MergeBlocks(Input=reader, MergePoints=0))
sizes.UpdatePipeline(times[-1])
grid = servermanager.Fetch(sizes)
print(json.dumps({
    "times": times,
    "points": vtk_to_numpy(grid.GetPoints().GetData()).tolist(),
    **{name: vtk_to_numpy(grid.GetPointData().GetArray(name)).tolist()
       for name in reader.PointData.keys()},
    "cells": {name: vtk_to_numpy(grid.GetCellData().GetArray(name)).tolist()
              for name in reader.CellData.keys()},
    **{name: vtk_to_numpy(grid.GetCellData().GetArray(name)).tolist()
       for name in ("Area", "Volume")},
}))
