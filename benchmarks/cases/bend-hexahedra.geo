// The pipe bend of bend.geo in hexahedra: a square core within four blocks, graded to the wall.
DefineConstant[ size = 0.04 ];
around = Round(0.64 / size);  // cells in a quarter turn

Point(1) = {-1.5, 0, 0};
For i In {0 : 3}
  Point(2 + i) = {-1.5, 0.3 * Cos(i * Pi / 2), 0.3 * Sin(i * Pi / 2)};
  Point(6 + i) = {-1.5, 0.5 * Cos(i * Pi / 2), 0.5 * Sin(i * Pi / 2)};
EndFor
For i In {0 : 3}
  Line(1 + i) = {2 + i, 2 + (i + 1) % 4};
  Circle(5 + i) = {6 + i, 1, 6 + (i + 1) % 4};
  Line(9 + i) = {6 + i, 2 + i};
EndFor
For i In {0 : 3}
  Curve Loop(1 + i) = {5 + i, 9 + (i + 1) % 4, -(1 + i), -(9 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Curve Loop(5) = {1 : 4};
Plane Surface(5) = {5};
Transfinite Curve{1 : 8} = around + 1;
Transfinite Curve{9 : 12} = around + 1 Using Progression 8^(1 / around);
Transfinite Surface{1 : 5};
Recombine Surface{1 : 5};

// Each surface gives its image, the volume, and four sides, of which the first is outermost.
before[] = Extrude {1.5, 0, 0} { Surface{1 : 5}; Layers{Round(0.75 / size)}; Recombine; };
bend[] = Extrude {{0, 0, 1}, {0, 1.5, 0}, Pi / 2} {
  Surface{before[{0 : 24 : 6}]}; Layers{Round(1.6 / size)}; Recombine;
};
after[] = Extrude {0, 3, 0} { Surface{bend[{0 : 24 : 6}]}; Layers{Round(1.5 / size)}; Recombine; };

Physical Surface("inlet") = {1 : 5};
Physical Surface("outlet") = {after[{0 : 24 : 6}]};
Physical Surface("wall") = {before[{2 : 20 : 6}], bend[{2 : 20 : 6}], after[{2 : 20 : 6}]};
Physical Volume("fluid") = {before[{1 : 25 : 6}], bend[{1 : 25 : 6}], after[{1 : 25 : 6}]};
