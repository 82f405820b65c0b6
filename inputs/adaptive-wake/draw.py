"""Draws the last mesh, coloured by the speed: pvpython draw.py results wake.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

series = simple.PVDReader(FileName=f"{sys.argv[1]}/solution.pvd")
view = simple.CreateView("RenderView", ViewSize=[900, 330], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
display = simple.Show(series, view, Representation="Surface With Edges", EdgeColor=[0, 0, 0],
                      Ambient=1, Diffuse=0)
simple.ColorBy(display, ("POINTS", "velocity", "Magnitude"))
simple.GetColorTransferFunction("velocity").RescaleTransferFunction(0, 2.2)
simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
simple.GetAnimationScene().GoToLast()
simple.Render(view)
view.CameraParallelProjection = 1
view.CameraPosition, view.CameraFocalPoint = [0.56, 0.205, 10], [0.56, 0.205, 0]
view.CameraParallelScale = 0.205
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
