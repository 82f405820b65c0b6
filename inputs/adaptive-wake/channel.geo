// Schäfer and Turek's channel with a cylinder, in coarse triangles of one size.
// Mesh it with: gmsh -2 channel.geo
SetFactory("OpenCASCADE");
DefineConstant[size = 0.025];
Rectangle(1) = {0, 0, 0, 2.2, 0.41};
Disk(2) = {0.2, 0.2, 0, 0.05};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};

e = 1e-3;
Physical Curve("inlet") = Curve In BoundingBox{-e, -e, -e, e, 1, e};
Physical Curve("outlet") = Curve In BoundingBox{2.2 - e, -e, -e, 3, 1, e};
Physical Curve("walls") = {Curve In BoundingBox{-e, -e, -e, 3, e, e},
                           Curve In BoundingBox{-e, 0.41 - e, -e, 3, 1, e}};
Physical Curve("cylinder") = Curve In BoundingBox{0.1, 0.1, -e, 0.3, 0.3, e};
Physical Surface("fluid") = {3};

Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
