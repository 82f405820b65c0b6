"""Run by pvpython: prints how far a slice's fields are from a volume's at the same points."""

import json
import sys

from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

plane = simple.OpenDataFile(sys.argv[1])
volume = simple.OpenDataFile(sys.argv[2])
own = servermanager.Fetch(plane)
sampled = servermanager.Fetch(simple.ResampleWithDataset(
    SourceDataArrays=volume, DestinationMesh=plane, ComputeTolerance=0, Tolerance=1e-9))
# ParaView does not find some points that lie exactly on the boundary.
found = vtk_to_numpy(sampled.GetPointData().GetArray("vtkValidPointMask")) == 1
gaps = {}
for name in volume.PointData.keys():
    a, b = (vtk_to_numpy(data.GetPointData().GetArray(name))[found] for data in (own, sampled))
    gaps[name] = float(abs(a - b).max() / abs(b).max())
print(json.dumps({"points": int(found.sum()), "gaps": gaps}))
