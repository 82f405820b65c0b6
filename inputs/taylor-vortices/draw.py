"""Draws the last step, cut open: pvpython draw.py results/solution.pvd vortices.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

series = simple.PVDReader(FileName=sys.argv[1])
scene = simple.GetAnimationScene()
scene.UpdateAnimationUsingDataTimeSteps()
scene.GoToLast()
swirl = simple.Calculator(
    Input=simple.CleantoGrid(Input=series), ResultArrayName="swirl",
    Function="(coordsY*velocity_Z - coordsZ*velocity_Y)/sqrt(coordsY^2 + coordsZ^2)")
half = simple.Clip(Input=swirl)
half.ClipType.Origin, half.ClipType.Normal = [0, 0, 0], [0, 0, 1]
cut = simple.Slice(Input=swirl)
cut.SliceType.Origin, cut.SliceType.Normal = [0, 0, 0.01], [0, 0, 1]
flat = simple.Calculator(Input=cut, ResultArrayName="flat",
                         Function="velocity_X*iHat + velocity_Y*jHat")
arrows = simple.Glyph(Input=flat, GlyphType="Arrow", GlyphMode="All Points", ScaleFactor=1.6,
                      OrientationArray=["POINTS", "flat"], ScaleArray=["POINTS", "flat"])

view = simple.CreateView("RenderView", ViewSize=[900, 520], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
simple.ColorBy(simple.Show(half, view, Ambient=0.5, Diffuse=0.55), ("POINTS", "swirl"))
simple.GetColorTransferFunction("swirl").RescaleTransferFunction(0, 1)
simple.Show(arrows, view, ColorArrayName=[None, ""], DiffuseColor=[0, 0, 0])
simple.Render(view)
view.CameraPosition = [2.6, 0, 5.6]
view.CameraFocalPoint = [1.05, 0, 0]
view.CameraViewUp = [1, 0, 0]
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
