"""Draws the eddy viscosity behind the step: pvpython draw.py results step.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

series = simple.PVDReader(FileName=f"{sys.argv[1]}/solution.pvd")
view = simple.CreateView("RenderView", ViewSize=[760, 250], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
display = simple.Show(series, view, Ambient=1, Diffuse=0)
simple.ColorBy(display, ("POINTS", "eddy_viscosity"))
display.RescaleTransferFunctionToDataRange()
flow_turns = simple.Contour(Input=simple.Calculator(Input=series, Function="velocity_X + 1e-6"),
                            ContourBy=["POINTS", "Result"], Isosurfaces=[0])
outline = simple.Show(flow_turns, view, LineWidth=2, AmbientColor=[0, 0, 0], DiffuseColor=[0, 0, 0])
outline.ColorArrayName = [None, ""]
simple.Render(view)
view.CameraParallelProjection = 1
view.CameraPosition, view.CameraFocalPoint = [5, 2.2, 10], [5, 2.2, 0]
view.CameraParallelScale = 2.4
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
