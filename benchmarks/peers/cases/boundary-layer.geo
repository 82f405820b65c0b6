// A box on a flat plate, in 24 layers that grow from the wall: hexahedra over the front half, and
// prisms over the rear. The first layer has an aspect ratio of 100. There are about 35,000 cells.
size = 0.06;
layers = 24;
aspect = 100;

Point(1) = {0, 0, 0, size};
span[] = Extrude {0, 1, 0} { Point{1}; };
// Each list has the far side, the surface, and then the two others.
front[] = Extrude {1.5, 0, 0} { Line{span[1]}; };
rear[] = Extrude {1.5, 0, 0} { Line{front[0]}; };
Transfinite Surface{front[1]};
Recombine Surface{front[1]};

height = 0;
For i In {0 : layers - 1}
  height += size * aspect^(i / (layers - 1) - 1);
  tops[i] = height;
  ones[i] = 1;
EndFor
For i In {0 : layers - 1}
  tops[i] /= height;
EndFor
// For each surface: the top, the volume, and then the four sides, of which the first is upstream.
box[] = Extrude {0, 0, height} { Surface{front[1], rear[1]}; Layers{ones[], tops[]}; Recombine; };

Physical Surface("inlet") = {box[2]};
Physical Surface("outlet") = {box[10]};
Physical Surface("plate") = {front[1], rear[1]};
Physical Surface("far") = {box[{0, 3, 5, 6, 9, 11}]};
Physical Volume("fluid") = {box[{1, 7}]};
