// A pipe of diameter 1 and length 20 along x, in about 500,000 unstructured tetrahedra.
size = 0.0518;

Point(1) = {0, 0, 0, size};
For k In {0:3}
  Point(10 + k) = {0, 0.5 * Cos(k * Pi / 2), 0.5 * Sin(k * Pi / 2), size};
EndFor
For k In {0:3}
  Circle(1 + k) = {10 + k, 1, 10 + (k + 1) % 4};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
// The far end, the volume, and then the four quarters of the wall.
pipe[] = Extrude {20, 0, 0} { Surface{1}; };

Physical Surface("inlet") = {1};
Physical Surface("outlet") = {pipe[0]};
Physical Surface("wall") = {pipe[{2:5}]};
Physical Volume("fluid") = {pipe[1]};
