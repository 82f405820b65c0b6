// Schäfer and Turek's channel with a cylinder, as the three cylinder examples include it.
//
// A ring of regular, thin cells lies on the cylinder. With irregular tetrahedra there, the pressure
// on the wall scatters by several percent from node to node.
//
// The including file sets: length; centre (the cylinder's x); around (cells in a quarter turn);
// across (cells through the ring); wake and far (cell sizes at the inlet and the outlet).
H = 0.41;
radius = 0.05;
ring = 0.08;

Point(1) = {0, 0, 0};
Point(2) = {length, 0, 0};
Point(3) = {length, H, 0};
Point(4) = {0, H, 0};
Point(5) = {centre, 0.2, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};

For k In {0:3}
  Point(10 + k) = {centre + radius * Cos(k * Pi / 2), 0.2 + radius * Sin(k * Pi / 2), 0};
  Point(20 + k) = {centre + ring * Cos(k * Pi / 2), 0.2 + ring * Sin(k * Pi / 2), 0};
  Line(30 + k) = {10 + k, 20 + k};
EndFor
For k In {0:3}
  next = (k + 1) % 4;
  Circle(10 + k) = {10 + k, 5, 10 + next};
  Circle(20 + k) = {20 + k, 5, 20 + next};
  Curve Loop(10 + k) = {30 + k, 20 + k, -(30 + next), -(10 + k)};
  Plane Surface(10 + k) = {10 + k};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {20:23};
Plane Surface(1) = {1, 2};

// gmsh's -clscale applies to the ring too.
layers = Ceil(across / Mesh.MeshSizeFactor);
Transfinite Curve{10:13, 20:23} = Ceil(around / Mesh.MeshSizeFactor) + 1;
Transfinite Curve{30:33} = layers + 1 Using Progression 3^(1 / layers);
Transfinite Surface{10:13};

// Cells grow away from the ring, and again along the channel.
Field[1] = MathEval;
Field[1].F = Sprintf("Min(%g + 0.12 * Max(Sqrt((x - %g)^2 + (y - 0.2)^2) - %g, 0), %g + %g * x)",
                     ring * Pi / 2 / around, centre, ring, wake, (far - wake) / length);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
