// A vessel that divides into a wide branch and a narrow one. Lengths are in centimetres.
SetFactory("OpenCASCADE");
wide = 25*Pi/180;
narrow = -40*Pi/180;
Cylinder(1) = {-2.5, 0, 0, 2.5, 0, 0, 0.4};
Sphere(2) = {0, 0, 0, 0.42};
Cylinder(3) = {0, 0, 0, 3*Cos(wide), 3*Sin(wide), 0, 0.32};
Cylinder(4) = {0, 0, 0, 3*Cos(narrow), 3*Sin(narrow), 0, 0.25};
BooleanUnion(5) = { Volume{1}; Delete; }{ Volume{2:4}; Delete; };
Mesh.MeshSizeMax = 0.07;

inlet() = Surface In BoundingBox{-2.6, -1, -1, -2.4, 1, 1};
first() = Surface In BoundingBox{2.3, 0.5, -1, 3.2, 2, 1};
second() = Surface In BoundingBox{1.8, -2.5, -1, 2.8, -1.4, 1};
wall() = Surface{:};
wall() -= {inlet(), first(), second()};
Physical Volume("blood") = {5};
Physical Surface("inlet") = inlet();
Physical Surface("wide") = first();
Physical Surface("narrow") = second();
Physical Surface("wall") = wall();
