"""Run by pvpython: prints the number of colours in a PNG, and its largest gap from another."""

import json
import sys

import numpy
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOImage import vtkPNGReader


def pixels(path):
    reader = vtkPNGReader()
    reader.SetFileName(path)
    reader.Update()
    return vtk_to_numpy(reader.GetOutput().GetPointData().GetScalars()).astype(int)


a, b = map(pixels, sys.argv[1:])
print(json.dumps({"colours": len(numpy.unique(a, axis=0)), "gap": int(abs(a - b).max())}))
