"""Prints the sizes of a field at the nodes where it is not zero, for pvpython."""

import json
import sys

import numpy
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

reader = simple.OpenDataFile(sys.argv[1])
reader.UpdatePipeline(reader.TimestepValues[-1] if reader.TimestepValues else 0)
values = vtk_to_numpy(servermanager.Fetch(reader).GetPointData().GetArray(sys.argv[2]))
sizes = numpy.linalg.norm(values.reshape(len(values), -1), axis=1)
print(json.dumps(sizes[sizes > 0].tolist()))
