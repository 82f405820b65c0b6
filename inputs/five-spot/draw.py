"""Draws the mobility and the streamlines: pvpython draw.py results/solution.pvd five-spot.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

series = simple.CleantoGrid(Input=simple.PVDReader(FileName=sys.argv[1]))
seeds = simple.Ellipse(MajorRadiusVector=[0.03, 0, 0], Resolution=48)
lines = simple.StreamTracerWithCustomSource(Input=series, SeedSource=seeds,
                                            Vectors=["POINTS", "velocity"],
                                            IntegrationDirection="FORWARD",
                                            MaximumStreamlineLength=6)
view = simple.CreateView("RenderView", ViewSize=[520, 520], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1],
                         CameraParallelProjection=1)
simple.ColorBy(simple.Show(series, view, Ambient=0.3), ("CELLS", "mobility"))
colours = simple.GetColorTransferFunction("mobility")
colours.RescaleTransferFunction(0.3, 300)
colours.MapControlPointsToLogSpace()
colours.UseLogScale = 1
simple.Show(lines, view, ColorArrayName=[None, ""], DiffuseColor=[0, 0, 0], Position=[0, 0, 0.01])
simple.Render(view)
view.CameraParallelScale = 1.02
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
