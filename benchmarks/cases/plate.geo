// A box on a flat plate: layers of prisms that grow from the wall, with tetrahedra above.
DefineConstant[ aspect = 1000 ];  // of the first layer
size = 0.06;
layers = 14;

Point(1) = {0, 0, 0, size};
edge[] = Extrude {3, 0, 0} { Point{1}; };
plate[] = Extrude {0, 1, 0} { Line{edge[1]}; };

height = 0;
For i In {0 : layers - 1}
  height += size * aspect^(i / (layers - 1) - 1);
  tops[i] = height;
  ones[i] = 1;
EndFor
For i In {0 : layers - 1}
  tops[i] /= height;
EndFor
// Each list has the top, the volume, and then the four sides.
prisms[] = Extrude {0, 0, height} { Surface{plate[1]}; Layers{ones[], tops[]}; Recombine; };
above[] = Extrude {0, 0, 0.6} { Surface{prisms[0]}; };
Mesh.MeshSizeMax = size;

Physical Surface("inlet") = {prisms[5], above[5]};
Physical Surface("outlet") = {prisms[3], above[3]};
Physical Surface("plate") = {plate[1]};
Physical Surface("far") = {prisms[{2, 4}], above[{0, 2, 4}]};
Physical Volume("fluid") = {prisms[1], above[1]};
