// A plate of length 2 on the floor of a box, with 136 x 96 cells times "fineness" each way.
// The first cell is 2e-6 high at a fineness of 1.
DefineConstant[ fineness = 1 ];
xs[] = {-1 / 3, 0, 2};
For i In {0 : 2}
  Point(1 + i) = {xs[i], 0, 0};
  Point(4 + i) = {xs[i], 1, 0};
  Line(1 + i) = {1 + i, 4 + i};
EndFor
For i In {0 : 1}
  Line(4 + i) = {1 + i, 2 + i};
  Line(6 + i) = {4 + i, 5 + i};
  Curve Loop(1 + i) = {4 + i, 2 + i, -6 - i, -1 - i};
  Plane Surface(1 + i) = {1 + i};
EndFor
Transfinite Curve{1 : 3} = 1 + 96 * fineness Using Progression 1.1215^(1 / fineness);
Transfinite Curve{4, 6} = 1 + 24 * fineness Using Progression 0.88^(1 / fineness);
Transfinite Curve{5, 7} = 1 + 112 * fineness Using Progression 1.032^(1 / fineness);
Transfinite Surface{:};
Recombine Surface{:};
Physical Curve("inlet") = {1};
Physical Curve("open") = {3, 6, 7};
Physical Curve("symmetry") = {4};
Physical Curve("plate") = {5};
Physical Surface("fluid") = {1, 2};
