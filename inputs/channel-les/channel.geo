// A channel of half-height 1, periodic in x and z, with cells that shrink towards its walls.
n = Ceil(32/Mesh.MeshSizeFactor);
Point(1) = {0, -1, 0};
Point(2) = {0, 1, 0};
Line(1) = {1, 2};
Transfinite Curve {1} = n + 1 Using Bump 0.06;
side() = Extrude {Pi, 0, 0} { Curve{1}; Layers{n}; Recombine; };
all() = Extrude {0, 0, Pi/2} { Surface{side(1)}; Layers{n}; Recombine; };

Physical Volume("fluid") = {all(1)};
Physical Surface("upstream") = Surface In BoundingBox{-0.1, -2, -1, 0.1, 2, 2};
Physical Surface("downstream") = Surface In BoundingBox{3.1, -2, -1, 3.2, 2, 2};
Physical Surface("left") = {side(1)};
Physical Surface("right") = {all(0)};
Physical Surface("walls") = {Surface In BoundingBox{-1, -1.1, -1, 4, -0.9, 2}, Surface In BoundingBox{-1, 0.9, -1, 4, 1.1, 2}};
