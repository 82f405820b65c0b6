// A square cylinder of unit side and a span of 2, in blocks of hexahedra. "fineness" scales their
// number each way.
DefineConstant[ fineness = 1 ];
xs[] = {-7, -0.5, 0.5, 12};
ys[] = {-7, -0.5, 0.5, 7};
along[] = {11, 10, 42};
growth[] = {1 / 1.45, 1, 1.055};
For j In {0 : 3}
  For i In {0 : 3}
    Point(1 + i + 4 * j) = {xs[i], ys[j], 0};
  EndFor
EndFor
For j In {0 : 3}
  For i In {0 : 2}
    Line(100 + i + 4 * j) = {1 + i + 4 * j, 2 + i + 4 * j};
    Transfinite Curve{100 + i + 4 * j} = 1 + Round(along[i] * fineness)
        Using Progression growth[i]^(1 / fineness);
    Line(200 + j + 4 * i) = {1 + j + 4 * i, 5 + j + 4 * i};
    Transfinite Curve{200 + j + 4 * i} = 1 + Round((i == 1 ? 10 : 17) * fineness)
        Using Progression 1.23^((i - 1) / fineness);
  EndFor
EndFor
For k In {0 : 10}
  If (k % 4 != 3 && k != 5)
    Curve Loop(1 + k) = {100 + k, 201 + k, -104 - k, -200 - k};
    Plane Surface(1 + k) = {1 + k};
  EndIf
EndFor
Transfinite Surface{:};
Recombine Surface{:};
Extrude {0, 0, 2} { Surface{:}; Layers{Round(18 * fineness)}; Recombine; }

e = 0.01;
Physical Surface("inlet") = Surface In BoundingBox{-8, -8, -1, xs[0] + e, 8, 5};
Physical Surface("outlet") = Surface In BoundingBox{xs[3] - e, -8, -1, 15, 8, 5};
Physical Surface("sides") = {Surface In BoundingBox{-8, -8, -1, 15, ys[0] + e, 5},
                             Surface In BoundingBox{-8, ys[3] - e, -1, 15, 8, 5}};
Physical Surface("front") = Surface In BoundingBox{-8, -8, -1, 15, 8, e};
Physical Surface("back") = Surface In BoundingBox{-8, -8, 2 - e, 15, 8, 5};
Physical Surface("cylinder") = Surface In BoundingBox{-0.6, -0.6, -1, 0.6, 0.6, 5};
Physical Volume("fluid") = Volume{:};
