// The gap between two cylinders of radii 1 and 2, with a ring of cells out to the radius `edge`.
SetFactory("OpenCASCADE");
DefineConstant[ edge = 1.5 ];
Disk(1) = {0, 0, 0, 1};
Disk(2) = {0, 0, 0, edge};
Disk(3) = {0, 0, 0, 2};
BooleanDifference(4) = {Surface{3}; Delete;}{Surface{2};};
BooleanDifference(5) = {Surface{2}; Delete;}{Surface{1}; Delete;};
Coherence;
Mesh.MeshSizeMax = 0.2;
Mesh.MeshSizeFromCurvature = 0;
Physical Curve("inner") = Curve In BoundingBox{-1.01, -1.01, -1, 1.01, 1.01, 1};
Physical Surface("ring") = {5};
Physical Surface("rest") = {4};
