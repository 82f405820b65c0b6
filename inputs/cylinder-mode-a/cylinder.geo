// A cylinder of unit diameter in an open stream, with curved cells of order 4.
// Mesh it with: gmsh -2 cylinder.geo
Mesh.ElementOrder = 4;
upstream = 10;
downstream = 20;
side = 10;

Point(1) = {-upstream, -side, 0};
Point(2) = {downstream, -side, 0};
Point(3) = {downstream, side, 0};
Point(4) = {-upstream, side, 0};
Point(5) = {0, 0, 0};
For k In {0:3}
  Point(10 + k) = {0.5 * Cos(k * Pi / 2), 0.5 * Sin(k * Pi / 2), 0};
EndFor
For k In {0:3}
  Line(1 + k) = {1 + k, 1 + (k + 1) % 4};
  Circle(10 + k) = {10 + k, 5, 10 + (k + 1) % 4};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {10:13};
Plane Surface(1) = {1, 2};
Recombine Surface{1};

// Fine on the cylinder, and fairly so in the wake.
Field[1] = MathEval;
Field[1].F = "0.25 + 0.45 * (sqrt(x^2 + y^2) - 0.5)";
Field[2] = MathEval;
Field[2].F = "0.5 + 0.045 * abs(x) + 0.6 * max(0, max(abs(y) - 1.5, -x))";
Field[3] = Min;
Field[3].FieldsList = {1, 2};
Background Field = 3;
Mesh.MeshSizeExtendFromBoundary = 0;

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("sides") = {1, 3};
Physical Curve("cylinder") = {10:13};
Physical Surface("fluid") = {1};
