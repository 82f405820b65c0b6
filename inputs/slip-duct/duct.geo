// A square duct that bends through a quarter turn. Mesh it with: gmsh -3 duct.geo
Mesh.MeshSizeMax = 0.15;

Point(1) = {0, 1, 0};
Point(2) = {0, 2, 0};
Point(3) = {0, 2, 1};
Point(4) = {0, 1, 1};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

// The far end, the volume, and then the four walls.
made[] = Extrude {{0, 0, 1}, {0, 0, 0}, -Pi / 2} { Surface{1}; };
Physical Surface("inlet") = {1};
Physical Surface("outlet") = {made[0]};
Physical Surface("walls") = {made[{2:5}]};
Physical Volume("fluid") = {made[1]};
