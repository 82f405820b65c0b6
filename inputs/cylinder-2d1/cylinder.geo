// The channel of the vortex street, with a finer mesh. Mesh it with: gmsh -2 cylinder.geo
near = 0.0008;
wake = 0.006;
far = 0.02;
Include "../cylinder-2d2/cylinder.geo";
