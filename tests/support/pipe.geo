// A pipe along x of diameter 0.02, in plain tetrahedra of size h.
SetFactory("OpenCASCADE");
DefineConstant[length = 0.2, h = 0.002];
Cylinder(1) = {0, 0, 0, length, 0, 0, 0.01};
Physical Surface("wall") = {1};
Physical Surface("outlet") = {2};
Physical Surface("inlet") = {3};
Physical Volume("fluid") = {1};
Mesh.MeshSizeMax = h;
