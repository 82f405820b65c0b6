// A NACA 0012 of unit chord: layers that grow from 2e-6 on the wall, within triangles that reach
// 500 chords. gmsh's -clscale makes the triangles coarser or finer.
DefineConstant[ along = 220, first = 2e-6, growth = 1.16 ];  // "along" counts the cells on a side
far = 500;
// Both are shares of the whole domain, and by default larger than the first cell.
Geometry.Tolerance = 1e-13;
Mesh.RandomFactor = 1e-13;

points = 100;  // on each side
For i In {0 : 2 * points - 1}
  x = (1 + Cos(Pi * i / points)) / 2;
  y = 0.6 * (0.2969 * Sqrt(x) - 0.126 * x - 0.3516 * x^2 + 0.2843 * x^3 - 0.1036 * x^4);
  Point(1 + i) = {x, i % points == 0 ? 0 : (i < points ? y : -y), 0};
EndFor
Spline(1) = {1 : points + 1};
Spline(2) = {points + 1 : 2 * points, 1};
Transfinite Curve{1, 2} = along + 1 Using Bump 0.08;

Point(301) = {0, 0, 0};
For i In {0 : 3}
  Point(302 + i) = {far * Cos(i * Pi / 2), far * Sin(i * Pi / 2), 0};
EndFor
For i In {0 : 3}
  Circle(3 + i) = {302 + i, 301, 302 + (i + 1) % 4};
EndFor
Curve Loop(1) = {3 : 6};
Curve Loop(2) = {1, 2};
Plane Surface(1) = {1, 2};

Field[1] = BoundaryLayer;
Field[1].CurvesList = {1, 2};
Field[1].FanPointsList = {1};
Field[1].FanPointsSizesList = {24};
Field[1].Size = first;
Field[1].Ratio = growth;
Field[1].Thickness = 0.03;
Field[1].Quads = 1;
BoundaryLayer Field = 1;

// The cells grow with the distance from the chord, and more slowly in the wake.
Field[2] = MathEval;
Field[2].F = "0.004 + 0.08 * (max(abs(y) - 0.05, 0) + max(-x, 0)) + 0.05 * max(x - 1.1, 0)";
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;

Physical Curve("airfoil") = {1, 2};
Physical Curve("far") = {3 : 6};
Physical Surface("fluid") = {1};
