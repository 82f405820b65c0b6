// A quarter of the fluid round a sphere of diameter 1, in coarse cells of one size.
// Mesh it with: gmsh -3 sphere.geo
SetFactory("OpenCASCADE");
DefineConstant[size = 0.8];
Box(1) = {-8, 0, 0, 24, 8, 8};
Sphere(2) = {0, 0, 0, 0.5};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};

Physical Surface("sphere") = Surface In BoundingBox{-1, -1, -1, 1, 1, 1};
Physical Surface("inlet") = Surface In BoundingBox{-9, -1, -1, -7, 9, 9};
Physical Surface("outlet") = Surface In BoundingBox{15, -1, -1, 17, 9, 9};
Physical Volume("fluid") = {3};

Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
// Curved cells carry the sphere's shape, which so few facets would not.
Mesh.ElementOrder = 3;
Mesh.MinimumCirclePoints = 12;
