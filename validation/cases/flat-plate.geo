// A plate from x = 0 to the outlet, on the floor of a box that reaches far ahead of it and above it.
xs[] = {-2, 0, 2};
For i In {0 : 2}
  Point(1 + i) = {xs[i], 0, 0};
  Point(4 + i) = {xs[i], 4, 0};
  Line(1 + i) = {1 + i, 4 + i};
EndFor
For i In {0 : 1}
  Line(4 + i) = {1 + i, 2 + i};
  Line(6 + i) = {4 + i, 5 + i};
  Curve Loop(1 + i) = {4 + i, 2 + i, -6 - i, -1 - i};
  Plane Surface(1 + i) = {1 + i};
EndFor
Transfinite Curve{1 : 3} = 75 Using Progression 1.14;
Transfinite Curve{4, 6} = 30 Using Progression 0.75;
Transfinite Curve{5, 7} = 110 Using Progression 1.05;
Transfinite Surface{:};
Recombine Surface{:};
Physical Curve("far") = {1, 3, 6, 7};
Physical Curve("symmetry") = {4};
Physical Curve("plate") = {5};
Physical Surface("fluid") = {1, 2};
