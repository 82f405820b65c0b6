// A pipe of radius 1 along x, in curved hexahedra.
Mesh.ElementOrder = 3;
a = 0.42;
c = Sqrt(0.5);
Point(1) = {0, 0, 0};
For k In {0:3}
  y = (k == 0 || k == 3) ? 1 : -1;
  z = (k < 2) ? 1 : -1;
  Point(10 + k) = {0, a*y, a*z};
  Point(20 + k) = {0, c*y, c*z};
EndFor
For k In {0:3}
  Line(10 + k) = {10 + k, 10 + (k + 1) % 4};
  Circle(20 + k) = {20 + k, 1, 20 + (k + 1) % 4};
  Line(30 + k) = {10 + k, 20 + k};
EndFor
For k In {0:3}
  Curve Loop(1 + k) = {30 + k, 20 + k, -(30 + (k + 1) % 4), -(10 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Curve Loop(5) = {10:13};
Plane Surface(5) = {5};
Transfinite Curve {:} = 1 + Ceil(2/Mesh.MeshSizeFactor);
Transfinite Surface {:};
Recombine Surface {:};
Extrude {2, 0, 0} { Surface{1:5}; Layers{2}; Recombine; }

Physical Volume("fluid") = Volume{:};
Physical Surface("inlet") = {1:5};
outlet() = Surface In BoundingBox{1.9, -2, -2, 2.1, 2, 2};
Physical Surface("outlet") = outlet();
wall() = Abs(CombinedBoundary{ Volume{:}; });
wall() -= {1:5, outlet()};
Physical Surface("wall") = wall();
