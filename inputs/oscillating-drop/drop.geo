// A drop of unit radius, stretched along x by `amplitude` in its second mode.
//   gmsh -2 drop.geo
// With -setnumber half 1 it is the upper half, for cylindrical coordinates, and has an axis.
DefineConstant[ half = 0, amplitude = 0.01, size = 0.08 ];
SetFactory("OpenCASCADE");

// An ellipse is that mode to first order. These keep the circle's area, or the sphere's volume.
a = 1 + amplitude;
b = half ? 1/Sqrt(a) : 1/a;
Disk(1) = {0, 0, 0, a, b};
If (half)
  Rectangle(2) = {-2, -2, 0, 4, 2};
  BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; }
  axis() = Curve In BoundingBox{-2, -0.01, -1, 2, 0.01, 1};
  Physical Curve("axis") = axis();
Else
  axis() = {};
EndIf
surface() = Abs(Boundary{ Surface{1}; });
surface() -= axis();
Physical Curve("surface") = surface();
Physical Surface("fluid") = {1};
Mesh.MeshSizeMax = size;
