"""Draws the sink's heat flux, and the air's temperature: pvpython draw.py results sink.png

Without a display, put xvfb-run -a in front.
"""

import sys

from paraview import simple

view = simple.CreateView("RenderView", ViewSize=[760, 440], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1])
sink = simple.PVDReader(FileName=f"{sys.argv[1]}/surfaces/aluminium.pvd")
air = simple.Slice(Input=simple.PVDReader(FileName=f"{sys.argv[1]}/solution.pvd"))
air.SliceType.Origin, air.SliceType.Normal = [0, 0, 0.005], [0, 0, 1]
for source, field, title, colours, limits, left in (
        (sink, "T_flux", "Heat flux in W/m2", "Viridis (matplotlib)", (0, 2000), 0.08),
        (air, "T", "Temperature in C", "Cool to Warm", (20, 50), 0.58)):
    display = simple.Show(source, view)
    simple.ColorBy(display, ("POINTS", field))
    display.LookupTable.ApplyPreset(colours, True)
    display.LookupTable.RescaleTransferFunction(*limits)
    display.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(display.LookupTable, view)
    bar.Title, bar.ComponentTitle, bar.RangeLabelFormat = title, "", "%.0f"
    bar.TitleColor = bar.LabelColor = [0, 0, 0]
    bar.Orientation, bar.WindowLocation, bar.Position = "Horizontal", "Any Location", [left, 0.03]
simple.Render(view)
view.CameraPosition, view.CameraFocalPoint = [-0.005, -0.085, 0.085], [0.05, 0.008, -0.006]
view.CameraViewUp = [0, 0, 1]
simple.SaveScreenshot(sys.argv[2], view, CompressionLevel=9)
