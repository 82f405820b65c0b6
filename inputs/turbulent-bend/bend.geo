// A pipe of unit diameter with a right-angled bend: six layers of prisms on the wall, and tetrahedra
// within them.
DefineConstant[ size = 0.038, aspect = 8, layers = 6 ];  // the aspect ratio of the first layer

growth = (0.6 * aspect)^(1 / (layers - 1));
depth = 0;
For i In {0 : layers - 1}
  depth += 0.6 * size / growth^i;
  depths[i] = depth;
  ones[i] = 1;
EndFor

core = 0.5 - depth;
Point(1) = {-1.5, 0, 0};
For i In {0 : 3}
  Point(2 + i) = {-1.5, core * Cos(i * Pi / 2), core * Sin(i * Pi / 2)};
EndFor
For i In {0 : 3}
  Circle(1 + i) = {2 + i, 1, 2 + (i + 1) % 4};
EndFor
// Each curve gives its image, the surface that it sweeps, and that surface's two sides.
before[] = Extrude {1.5, 0, 0} { Curve{1 : 4}; };
bend[] = Extrude {{0, 0, 1}, {0, 1.5, 0}, Pi / 2} { Curve{before[{0 : 12 : 4}]}; };
after[] = Extrude {0, 3, 0} { Curve{bend[{0 : 12 : 4}]}; };
tube[] = {before[{1 : 13 : 4}], bend[{1 : 13 : 4}], after[{1 : 13 : 4}]};

Curve Loop(101) = {1 : 4};
Plane Surface(101) = {101};
Curve Loop(102) = {after[{0 : 12 : 4}]};
Plane Surface(102) = {102};
Surface Loop(1) = {tube[], 101, 102};
Volume(1) = {1};

// Each surface gives its image, the volume, and four sides, of which the first is upstream.
shell[] = Extrude { Surface{tube[]}; Layers{ones[], depths[]}; Recombine; };
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;

Physical Surface("inlet") = {101, shell[{2 : 20 : 6}]};
Physical Surface("outlet") = {102, shell[{52 : 70 : 6}]};
Physical Surface("wall") = {shell[{0 : 66 : 6}]};
Physical Volume("fluid") = {1, shell[{1 : 67 : 6}]};
