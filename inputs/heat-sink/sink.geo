// An aluminium heat sink with five fins in a duct, in millimetres. It is meshed with blocks of
// hexahedra that get thinner towards the walls. gmsh's -clscale makes them coarser or finer.
SetFactory("OpenCASCADE");
xs[] = {0, 20, 60, 120};  // the inlet, the two ends of the sink, and the outlet
ys[] = {0, 4, 5.5, 9.5, 11, 15, 16.5, 20.5, 22, 26, 27.5, 31.5};  // gaps and fins in turn
zs[] = {-3, 0, 15, 18};  // the base, the fins, and the space above them

solid[] = {};
fluid[] = {};
For i In {0 : 2}
  For j In {0 : #ys[] - 2}
    For k In {(i == 1 ? 0 : 1) : 2}
      block = newv;
      Box(block) = {xs[i], ys[j], zs[k], xs[i + 1] - xs[i], ys[j + 1] - ys[j], zs[k + 1] - zs[k]};
      If (i == 1 && (k == 0 || (k == 1 && j % 2 == 1)))
        solid[] += block;
      Else
        fluid[] += block;
      EndIf
    EndFor
  EndFor
EndFor
Coherence;

edges[] = Curve{:};
For e In {0 : #edges[] - 1}
  box[] = BoundingBox Curve{edges[e]};
  length = Max(Max(box[3] - box[0], box[4] - box[1]), box[5] - box[2]);
    is_along = box[3] - box[0] > 1;
  cells = is_along ? 24 : length > 10 ? 14 : length > 3.5 ? 8 : length > 2 ? 5 : 3;
  Transfinite Curve{edges[e]} = 1 + Max(2, Round(cells / Mesh.MeshSizeFactor))
      Using Bump (is_along ? 0.05 : length > 10 ? 0.1 : 0.5);
EndFor
Transfinite Surface{:};
Recombine Surface{:};
Transfinite Volume{:};

e = 0.01;
Physical Surface("inlet") = Surface In BoundingBox{-e, -e, -e, e, 100, 100};
Physical Surface("outlet") = Surface In BoundingBox{xs[3] - e, -e, -e, xs[3] + e, 100, 100};
Physical Surface("chip") = Surface In BoundingBox{0, -e, zs[0] - e, 200, 100, zs[0] + e};
Physical Volume("aluminium") = {solid[]};
Physical Volume("air") = {fluid[]};
