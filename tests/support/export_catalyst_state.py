"""Run by pvpython: saves a slice of a .pvtu file as ParaView's "Save Catalyst State" does.

Like any state from the GUI it has a view, though it saves no picture.
"""

import sys

from paraview import catalyst, simple
from paraview.detail import catalyst_export

source, script, extracts = sys.argv[1:]
flow = simple.XMLPartitionedUnstructuredGridReader(registrationName="input", FileName=[source])
plane = simple.Slice(Input=flow)
plane.SliceType.Origin = [0.4, 0.4, 0.4]
plane.SliceType.Normal = [1, 0.3, 0.2]
simple.Show(plane, simple.CreateView("RenderView"))
writer = simple.CreateExtractor("VTP", plane).Writer
writer.FileName = "plane_{timestep:06d}.pvtp"
writer.DataMode = "Binary"
options = catalyst.Options()
options.ExtractsOutputDirectory = extracts
catalyst_export.save_catalyst_state(script, options)
