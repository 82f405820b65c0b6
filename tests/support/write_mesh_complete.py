"""Writes a box of tetrahedra as SimVascular's folder, once in each of VTK's encodings.

One more has quadratic cells, with faces in .vtu files, and labels that 32 bits cannot hold. In all
of them the inlet's faces are turned inward.
"""

import sys
from pathlib import Path

import vtkmodules.all as vtk

ENCODINGS = {
    "text": ["SetDataModeToAscii"],
    "inline": ["SetDataModeToBinary", "SetCompressorTypeToNone"],
    "base64": ["SetDataModeToAppended", "SetHeaderTypeToUInt64"],
    "raw": ["SetDataModeToAppended", "EncodeAppendedDataOff", "SetByteOrderToBigEndian"],
    "quadratic": [],
    "lz4": ["SetCompressorTypeToLZ4"],
}


def through(algorithm, data):
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def part_of(surface, is_wanted):
    part = vtk.vtkPolyData()
    part.DeepCopy(surface)
    part.BuildLinks()
    for cell in range(part.GetNumberOfCells()):
        if not is_wanted(*part.GetCell(cell).GetBounds()[:2]):
            part.DeleteCell(cell)
    part.RemoveDeletedCells()
    return through(vtk.vtkCleanPolyData(), part)


box = vtk.vtkImageData()
box.SetDimensions(5, 4, 4)
box.SetSpacing(0.5, 1 / 3, 1 / 3)
volume = through(vtk.vtkDataSetTriangleFilter(), box)
ids = vtk.vtkIntArray()
ids.SetName("GlobalNodeID")
for point in range(volume.GetNumberOfPoints()):
    ids.InsertNextValue(1000 - point)
volume.GetPointData().AddArray(ids)
outside = through(vtk.vtkDataSetSurfaceFilter(), volume)
files = {"mesh-complete.mesh.vtu": volume,
         "mesh-surfaces/cap in.vtp": part_of(outside, lambda low, high: high == 0),
         "mesh-surfaces/cap_out.vtp": part_of(outside, lambda low, high: low == 2),
         "mesh-surfaces/wall.vtp": part_of(outside, lambda low, high: low < high)}
files["mesh-surfaces/cap_out.vtp"].GetPointData().RemoveArray("GlobalNodeID")
files["mesh-surfaces/cap in.vtp"] = through(vtk.vtkReverseSense(),
                                            files["mesh-surfaces/cap in.vtp"])


def quadratic(data):
    grid = through(vtk.vtkLinearToQuadraticCellsFilter(), through(vtk.vtkAppendFilter(), data))
    grid.GetPointData().Initialize()
    labels = vtk.vtkTypeUInt64Array()
    labels.SetName("GlobalNodeID")
    for point in range(grid.GetNumberOfPoints()):
        x, y, z = (round(12 * coordinate) for coordinate in grid.GetPoint(point))
        labels.InsertNextValue((x + 1) * 2**32 + 100 * y + z)
    grid.GetPointData().AddArray(labels)
    return grid


curved = {name.replace(".vtp", ".vtu"): quadratic(data) for name, data in files.items()}
for encoding, settings in ENCODINGS.items():
    for name, data in (curved if encoding == "quadratic" else files).items():
        path = Path(sys.argv[1]) / encoding / name
        path.parent.mkdir(parents=True, exist_ok=True)
        writer = (vtk.vtkXMLUnstructuredGridWriter() if name.endswith(".vtu")
                  else vtk.vtkXMLPolyDataWriter())
        writer.SetFileName(str(path))
        writer.SetBlockSize(512)
        for setting in settings:
            getattr(writer, setting)()
        writer.SetInputData(data)
        writer.Write()
