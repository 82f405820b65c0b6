"""Draws the half behind z = 0.5: pvpython draw.py results/solution.pvd solute.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

series = simple.PVDReader(FileName=sys.argv[1])
half = simple.Clip(Input=series)
half.ClipType.Origin, half.ClipType.Normal = [0, 0, 0.5], [0, 0, 1]
view = simple.CreateView("RenderView", ViewSize=[1000, 260], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
simple.ColorBy(simple.Show(half, view, Ambient=0.5, Diffuse=0.55), ("POINTS", "solute"))
simple.GetColorTransferFunction("solute").RescaleTransferFunction(0, 1)
simple.Render(view)
view.CameraPosition = [4, 5, 11]
view.CameraFocalPoint = [4, 0.45, 0.25]
view.CameraViewAngle = 11
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
