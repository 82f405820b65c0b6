"""Draws two wavelengths of the last step: pvpython draw.py results/solution.pvd wake.png

Grey surfaces have a spanwise vorticity of ±1, and coloured ones a streamwise vorticity of ±0.4.
Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

WAVELENGTH = 3.96

series = simple.PVDReader(FileName=sys.argv[1])
scene = simple.GetAnimationScene()
scene.UpdateAnimationUsingDataTimeSteps()
scene.GoToLast()
joined = simple.CleantoGrid(Input=series)
view = simple.CreateView("RenderView", ViewSize=[1100, 520], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
for axis, levels, colour in (("Z", [-1, 1], [0.8, 0.8, 0.8]), ("X", [0.4], [0.85, 0.25, 0.15]),
                             ("X", [-0.4], [0.2, 0.4, 0.85])):
    part = simple.Calculator(Input=joined, ResultArrayName="part", Function=f"vorticity_{axis}")
    for shift in (0, WAVELENGTH):
        surfaces = simple.Contour(Input=part, ContourBy=["POINTS", "part"], Isosurfaces=levels)
        simple.Show(surfaces, view, ColorArrayName=[None, ""], DiffuseColor=colour,
                    Position=[0, 0, shift])
simple.Render(view)
view.CameraPosition = [7.5, 19, 15]
view.CameraFocalPoint = [8.5, 0, 4.4]
view.CameraViewUp = [0, 1, 0]
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
