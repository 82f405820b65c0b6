// Schäfer and Turek's duct with a cylinder across it. Mesh it with: gmsh -3 cylinder.geo
near = 0.005;
middle = 0.02;
far = 0.05;
H = 0.41;

Point(1) = {0, 0, 0};
Point(2) = {2.5, 0, 0};
Point(3) = {2.5, H, 0};
Point(4) = {0, H, 0};
Point(5) = {0.5, 0.2, 0};
Point(6) = {0.55, 0.2, 0};
Point(7) = {0.5, 0.25, 0};
Point(8) = {0.45, 0.2, 0};
Point(9) = {0.5, 0.15, 0};

Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 8};
Circle(7) = {8, 5, 9};
Circle(8) = {9, 5, 6};
Curve Loop(1) = {1:4};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};

// The top, the volume, and then one surface for each curve.
made[] = Extrude {0, 0, H} { Surface{1}; };
Physical Surface("inlet") = {made[5]};
Physical Surface("outlet") = {made[3]};
Physical Surface("walls") = {1, made[0], made[2], made[4]};
Physical Surface("cylinder") = {made[{6:9}]};
Physical Volume("fluid") = {made[1]};

// Cells grow away from the cylinder, and again behind it.
Field[1] = MathEval;
Field[1].F = Sprintf("Min(%g + 0.15 * (Sqrt((x - 0.5)^2 + (y - 0.2)^2) - 0.05), Min(%g + 0.05 * Max(x - 0.8, 0), %g))",
                     near, middle, far);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
