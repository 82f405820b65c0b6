"""Draws the speed round the airfoil: pvpython draw.py results airfoil.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

view = simple.CreateView("RenderView", ViewSize=[760, 300], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
display = simple.Show(simple.PVDReader(FileName=f"{sys.argv[1]}/solution.pvd"), view, Ambient=1,
                      Diffuse=0)
simple.ColorBy(display, ("POINTS", "velocity", "Magnitude"))
display.LookupTable.RescaleTransferFunction(0, 2)
display.LookupTable.NumberOfTableValues = 25
simple.Render(view)
view.CameraParallelProjection, view.CameraParallelScale = 1, 0.38
view.CameraPosition, view.CameraFocalPoint = [0.7, 0.06, 1], [0.7, 0.06, 0]
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
