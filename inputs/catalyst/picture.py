# script-version: 2.0
"""Draws the vorticity on the plane z = 0.5, to the folder 'catalyst' among the results."""

import os

from paraview import catalyst, simple

flow = simple.TrivialProducer(registrationName="input")
plane = simple.Slice(registrationName="picture plane", Input=flow)
plane.SliceType.Origin = [0, 0, 0.5]
plane.SliceType.Normal = [0, 0, 1]

view = simple.CreateView("RenderView", ViewSize=[600, 480], OrientationAxesVisibility=0,
                         CameraParallelProjection=1, CameraParallelScale=0.52,
                         CameraPosition=[0.62, 0.5, 3], CameraFocalPoint=[0.62, 0.5, 0.5])
colours = simple.GetColorTransferFunction("vorticity")
colours.VectorMode = "Component"
colours.VectorComponent = 2
colours.AutomaticRescaleRangeMode = "Never"
colours.RescaleTransferFunction(-4, 4)
display = simple.Show(plane, view, "GeometryRepresentation")
display.ColorArrayName = ["POINTS", "vorticity"]
display.LookupTable = colours
display.Ambient = 1
display.Diffuse = 0
legend = simple.GetScalarBar(colours, view)
legend.Title = "vorticity"
legend.ComponentTitle = "z"
legend.RangeLabelFormat = "%g"
legend.ScalarBarLength = 0.8
display.SetScalarBarVisibility(view, True)

extractor = simple.CreateExtractor("PNG", view, registrationName="pictures")
extractor.Writer.FileName = "vorticity_{timestep:06d}.png"
extractor.Writer.ImageResolution = [600, 480]

options = catalyst.Options()
options.ExtractsOutputDirectory = os.path.join(os.environ["ROTINI_OUTPUT"], "catalyst")
