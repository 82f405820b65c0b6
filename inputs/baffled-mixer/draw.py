"""Draws the speed and the walls: pvpython draw.py results mixer.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

series = simple.PVDReader(FileName=f"{sys.argv[1]}/solution.pvd")
view = simple.CreateView("RenderView", ViewSize=[560, 440], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
display = simple.Show(series, view, Ambient=1, Diffuse=0)
simple.ColorBy(display, ("POINTS", "velocity", "Magnitude"))
display.RescaleTransferFunctionToDataRange()
display.SetScalarBarVisibility(view, True)
bar = simple.GetScalarBar(display.LookupTable, view)
bar.Title, bar.ComponentTitle, bar.RangeLabelFormat = "Speed in m/s", "", "%.2f"
bar.TitleColor = bar.LabelColor = [0, 0, 0]
for name in ("paddle", "tank"):
    wall = simple.PVDReader(FileName=f"{sys.argv[1]}/surfaces/{name}.pvd")
    outline = simple.Show(wall, view, LineWidth=2, AmbientColor=[0, 0, 0], DiffuseColor=[0, 0, 0])
    outline.ColorArrayName = [None, ""]
simple.Render(view)
view.CameraParallelProjection = 1
view.CameraPosition, view.CameraFocalPoint = [0.025, 0, 1], [0.025, 0, 0]
view.CameraParallelScale = 0.105
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
