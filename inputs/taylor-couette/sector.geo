// A 60-degree sector of the gap between two cylinders. Mesh it with: gmsh -2 sector.geo
angle = Pi / 3;
Mesh.MeshSizeMax = 0.1;

Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {2, 0, 0};
Point(4) = {2 * Cos(angle), 2 * Sin(angle), 0};
Point(5) = {Cos(angle), Sin(angle), 0};

Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {5, 4};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1, 2, -3, 4};
Plane Surface(1) = {1};
Periodic Curve{3} = {1} Rotate {{0, 0, 1}, {0, 0, 0}, angle};

Physical Curve("start") = {1};
Physical Curve("outer") = {2};
Physical Curve("end") = {3};
Physical Curve("inner") = {4};
Physical Surface("fluid") = {1};
