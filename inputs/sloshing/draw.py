"""Draws the mesh and the speed at one time: pvpython draw.py results/solution.pvd 0.2 tank.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

series = simple.PVDReader(FileName=sys.argv[1])
view = simple.CreateView("RenderView", ViewSize=[640, 400], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
scene = simple.GetAnimationScene()
scene.UpdateAnimationUsingDataTimeSteps()
scene.AnimationTime = float(sys.argv[2])
display = simple.Show(series, view, Representation="Surface With Edges", Ambient=1, Diffuse=0)
simple.ColorBy(display, ("POINTS", "velocity", "Magnitude"))
display.RescaleTransferFunctionToDataRange()
simple.Render(view)
view.CameraParallelProjection = 1
view.CameraPosition = [0.5, 0.3, 1]
view.CameraFocalPoint = [0.5, 0.3, 0]
view.CameraParallelScale = 0.325
simple.SaveScreenshot(sys.argv[3], view, CompressionLevel=9)
