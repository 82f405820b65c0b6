// Driver and Seegmiller's step of unit height, after a long channel that grows its boundary
// layers. "fineness" multiplies the cells each way.
DefineConstant[ fineness = 1 ];
xs[] = {-130, -110, 0, 50};
For i In {0 : 3}
  Point(1 + i) = {xs[i], 1, 0};
  Point(5 + i) = {xs[i], 9, 0};
  Line(1 + i) = {1 + i, 5 + i};
EndFor
For i In {0 : 2}
  Line(5 + i) = {1 + i, 2 + i};
  Line(8 + i) = {5 + i, 6 + i};
  Curve Loop(1 + i) = {5 + i, 2 + i, -8 - i, -1 - i};
  Plane Surface(1 + i) = {1 + i};
EndFor
Point(9) = {0, 0, 0};
Point(10) = {50, 0, 0};
Line(11) = {9, 10};
Line(12) = {10, 4};
Line(13) = {9, 3};
Curve Loop(4) = {11, 12, -7, -13};
Plane Surface(4) = {4};

Transfinite Curve{1 : 4} = 1 + 96 * fineness Using Bump 0.0008;
Transfinite Curve{12, 13} = 1 + 56 * fineness Using Bump 0.004;
Transfinite Curve{5, 8} = 1 + 8 * fineness Using Progression 0.7^(1 / fineness);
Transfinite Curve{6, 9} = 1 + 56 * fineness Using Bump 0.004;
Transfinite Curve{7, 10, 11} = 1 + 112 * fineness Using Progression 1.055^(1 / fineness);
Transfinite Surface{:};
Recombine Surface{:};

Physical Curve("inlet") = {1};
Physical Curve("outlet") = {4, 12};
Physical Curve("symmetry") = {5, 8};
Physical Curve("floor") = {11};
Physical Curve("walls") = {6, 9, 10, 13};
Physical Surface("fluid") = {1 : 4};
