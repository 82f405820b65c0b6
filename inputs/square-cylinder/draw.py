"""Draws the eddies of the last step, coloured by the velocity along the span:
pvpython draw.py results wake.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

series = simple.PVDReader(FileName=f"{sys.argv[1]}/solution.pvd")
view = simple.CreateView("RenderView", ViewSize=[760, 380], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
view.ViewTime = series.TimestepValues[-1]
eddies = simple.Contour(Input=simple.CleantoGrid(Input=series),
                        ContourBy=["POINTS", "q_criterion"], Isosurfaces=[0.2])
simple.ColorBy(simple.Show(eddies, view, Ambient=0.2), ("POINTS", "velocity", "Z"))
simple.GetColorTransferFunction("velocity").RescaleTransferFunction(-0.4, 0.4)
simple.Show(simple.Box(ZLength=2.6, Center=[0, 0, 1]), view, DiffuseColor=[0.3, 0.3, 0.3])
simple.Render(view)
view.CameraPosition, view.CameraFocalPoint = [2.5, 8, 12], [4.8, 0, 1]
view.CameraViewUp = [0, 1, 0]
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
