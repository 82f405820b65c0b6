// A NACA 0012 of unit chord: layers that grow from the wall, within triangles.
DefineConstant[ size = 0.01, first = 2e-4, growth = 1.2, quadrilaterals = 1 ];
far = 30;

points = 60;  // on each side
For i In {0 : 2 * points - 1}
  x = (1 + Cos(Pi * i / points)) / 2;
  y = 0.6 * (0.2969 * Sqrt(x) - 0.126 * x - 0.3516 * x^2 + 0.2843 * x^3 - 0.1036 * x^4);
  Point(1 + i) = {x, i % points == 0 ? 0 : (i < points ? y : -y), 0};
EndFor
Spline(1) = {1 : points + 1};
Spline(2) = {points + 1 : 2 * points, 1};
Transfinite Curve{1, 2} = Round(1.2 / size) Using Bump 0.2;

Point(201) = {-far, -far, 0};
Point(202) = {far, -far, 0};
Point(203) = {far, far, 0};
Point(204) = {-far, far, 0};
For i In {0 : 3}
  Line(3 + i) = {201 + i, 201 + (i + 1) % 4};
EndFor
Curve Loop(1) = {3 : 6};
Curve Loop(2) = {1, 2};
Plane Surface(1) = {1, 2};

Field[1] = BoundaryLayer;
Field[1].CurvesList = {1, 2};
Field[1].FanPointsList = {1};
Field[1].Size = first;
Field[1].Ratio = growth;
Field[1].Thickness = 0.04;
Field[1].Quads = quadrilaterals;
BoundaryLayer Field = 1;

// The cells grow with the distance from the chord, and more slowly in the wake.
Field[2] = MathEval;
Field[2].F = Sprintf("%g * (1.2 + 14 * (abs(y) + max(-x, 0)) + 3 * max(x - 1, 0))", size);
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeMax = far / 4;

Physical Curve("airfoil") = {1, 2};
Physical Curve("far") = {3 : 6};
Physical Surface("fluid") = {1};
