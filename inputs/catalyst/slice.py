# script-version: 2.0
"""Writes all fields on the plane z = 0.5, to the folder 'catalyst' among the results."""

import os

from paraview import catalyst, simple

flow = simple.TrivialProducer(registrationName="input")
plane = simple.Slice(registrationName="plane", Input=flow)
plane.SliceType.Origin = [0, 0, 0.5]
plane.SliceType.Normal = [0, 0, 1]

extractor = simple.CreateExtractor("VTP", plane, registrationName="slices")
extractor.Writer.FileName = "slice_{timestep:06d}.pvtp"
extractor.Writer.DataMode = "Binary"

options = catalyst.Options()
options.ExtractsOutputDirectory = os.path.join(os.environ["ROTINI_OUTPUT"], "catalyst")
