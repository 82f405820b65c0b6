"""Draws the vorticity of the last step: pvpython draw.py results/solution.pvd street.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

series = simple.PVDReader(FileName=sys.argv[1])
# Joining the ranks' pieces keeps their seams out of the gradient.
gradient = simple.Gradient(Input=simple.CleantoGrid(Input=series), ComputeVorticity=1,
                           ScalarArray=["POINTS", "velocity"])
view = simple.CreateView("RenderView", ViewSize=[1320, 246], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[0.2, 0.2, 0.2])
display = simple.Show(gradient, view, Ambient=1, Diffuse=0)
simple.ColorBy(display, ("POINTS", "Vorticity", "Z"))
simple.GetColorTransferFunction("Vorticity").RescaleTransferFunction(-30, 30)
scene = simple.GetAnimationScene()
scene.UpdateAnimationUsingDataTimeSteps()
scene.GoToLast()
simple.Render(view)
view.CameraParallelProjection = 1
view.CameraPosition = [1.1, 0.205, 1]
view.CameraFocalPoint = [1.1, 0.205, 0]
view.CameraParallelScale = 0.205
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
