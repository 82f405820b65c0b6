"""Draws the mesh on the planes of symmetry: pvpython draw.py results sphere.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

series = simple.PVDReader(FileName=f"{sys.argv[1]}/solution.pvd")
view = simple.CreateView("RenderView", ViewSize=[760, 380], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
display = simple.Show(series, view, Representation="Surface With Edges", EdgeColor=[0, 0, 0],
                      Ambient=0.6, Diffuse=0.5)
simple.ColorBy(display, ("POINTS", "velocity", "Magnitude"))
display.RescaleTransferFunctionToDataRange()
simple.Render(view)
view.CameraParallelProjection = 1
view.CameraPosition, view.CameraFocalPoint = [1, -20, -20], [1, 0, 0]
view.CameraViewUp, view.CameraParallelScale = [0, -1, 1], 1
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
