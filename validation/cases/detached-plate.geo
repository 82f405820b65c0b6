// A thin slab over a plate of length 0.2. By default its cells are a quarter as long and as wide as
// the boundary layer is thick at Re = 5e6, which is fine enough to mislead DES97.
DefineConstant[ cells = 250 ];
xs[] = {-0.02, 0, 0.2};
For i In {0 : 2}
  Point(1 + i) = {xs[i], 0, 0};
  Point(4 + i) = {xs[i], 0.1, 0};
  Line(1 + i) = {1 + i, 4 + i};
EndFor
For i In {0 : 1}
  Line(4 + i) = {1 + i, 2 + i};
  Line(6 + i) = {4 + i, 5 + i};
  Curve Loop(1 + i) = {4 + i, 2 + i, -6 - i, -1 - i};
  Plane Surface(1 + i) = {1 + i};
EndFor
Transfinite Curve{1 : 3} = 46 Using Progression 1.21;
Transfinite Curve{4, 6} = 9;
Transfinite Curve{5, 7} = cells + 1;
Transfinite Surface{:};
Recombine Surface{:};
// Each surface gives its image, the volume, and then the sides of its four curves.
swept[] = Extrude {0, 0, 0.2 / cells} { Surface{1, 2}; Layers{1}; Recombine; };
Physical Surface("inlet") = {swept[5]};
Physical Surface("open") = {swept[{4, 9, 10}]};
Physical Surface("symmetry") = {1, 2, swept[{0, 2, 6}]};
Physical Surface("plate") = {swept[8]};
Physical Volume("fluid") = {swept[{1, 7}]};
