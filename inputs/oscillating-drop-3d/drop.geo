// An eighth of a drop of unit radius, stretched along x by `amplitude` in its second mode.
//   gmsh -3 -order 2 drop.geo
DefineConstant[ amplitude = 0.01, size = 0.25 ];
SetFactory("OpenCASCADE");

a = 1 + amplitude;
Sphere(1) = {0, 0, 0, 1, 0, Pi/2, Pi/2};
Dilate {{0, 0, 0}, {a, 1/Sqrt(a), 1/Sqrt(a)}} { Volume{1}; }
e = 0.01;
planes() = Surface In BoundingBox{-e, -2, -2, e, 2, 2};
planes() += Surface In BoundingBox{-2, -e, -2, 2, e, 2};
planes() += Surface In BoundingBox{-2, -2, -e, 2, 2, e};
surface() = Abs(Boundary{ Volume{1}; });
surface() -= planes();
Physical Surface("surface") = surface();
Physical Surface("symmetry") = planes();
Physical Volume("fluid") = {1};
Mesh.MeshSizeMax = size;
