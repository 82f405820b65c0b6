// A pipe of diameter 0.02 and length 0.2, with ten plain tetrahedra across it.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 200, 0, 0, 10};
Physical Surface("wall") = {1};
Physical Surface("outlet") = {2};
Physical Surface("inlet") = {3};
Physical Volume("water") = {1};
Mesh.MeshSizeMax = 2;
Mesh.ScalingFactor = 0.001;
