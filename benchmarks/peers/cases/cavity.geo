// The unit cube, in about 211,000 unstructured tetrahedra.
size = 0.028;

Point(1) = {0, 0, 0, size};
edge[] = Extrude {1, 0, 0} { Point{1}; };
floor[] = Extrude {0, 0, 1} { Line{edge[1]}; };
// The far end, the volume, and then the four sides.
cube[] = Extrude {0, 1, 0} { Surface{floor[1]}; };

Physical Surface("lid") = {cube[0]};
Physical Surface("walls") = {floor[1], cube[{2:5}]};
Physical Volume("fluid") = {cube[1]};
