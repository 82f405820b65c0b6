"""Draws the speed in the bend's plane of symmetry: pvpython draw.py results bend.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

plane = simple.Slice(Input=simple.PVDReader(FileName=f"{sys.argv[1]}/solution.pvd"))
plane.SliceType.Origin, plane.SliceType.Normal = [0, 0, 1e-4], [0, 0, 1]
view = simple.CreateView("RenderView", ViewSize=[640, 460], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
display = simple.Show(plane, view, Ambient=1, Diffuse=0)
simple.ColorBy(display, ("POINTS", "velocity", "Magnitude"))
display.LookupTable.RescaleTransferFunction(0, 3)
display.SetScalarBarVisibility(view, True)
legend = simple.GetScalarBar(display.LookupTable, view)
legend.Title, legend.ComponentTitle, legend.RangeLabelFormat = "Speed in m/s", "", "%.1f"
legend.TitleColor = legend.LabelColor = [0, 0, 0]
legend.WindowLocation, legend.Position = "Any Location", [0.3, 0.15]
simple.Render(view)
view.CameraParallelProjection, view.CameraParallelScale = 1, 0.37
view.CameraPosition, view.CameraFocalPoint = [0.05, 0.4, 1], [0.05, 0.4, 0]
view.CameraViewUp = [1, 0, 0]
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
