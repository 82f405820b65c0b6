// Schäfer and Turek's channel in blocks of quadrilaterals: a ring of four on the cylinder, and
// eight round that. Mesh it with: gmsh -2 cylinder.geo
// For a finer mesh, add: -clscale 0.5
around = Round(12 / Mesh.MeshSizeFactor);  // cells in a quarter turn
radius = 0.05;
half = 0.09;          // of the square between the ring's corners
bulge = 0.15 * half;  // of its sides, which evens out the angles at those corners

// Each row or column of blocks has its cells, as a share of `around`, and a ratio of the last
// cell's size to the first's.
xs[] = {0, 0.2 - half, 0.2 + half, 2.2};
x_shares[] = {0.3, 1, 1.5};
x_ratios[] = {0.6, 1, 30};
ys[] = {0, 0.2 - half, 0.2 + half, 0.41};
y_shares[] = {0.45, 1, 0.45};
y_ratios[] = {2, 1, 0.5};

Macro Divide
  cells = Max(Round(share * around), 2);
  Transfinite Curve{curve} = cells + 1 Using Progression ratio^(1 / (cells - 1));
Return

// Point 1 + i + 4 j starts curve 100 + that along x, and curve 200 + that along y.
For j In {0:3}
  For i In {0:3}
    Point(1 + i + 4 * j) = {xs[i], ys[j], 0};
  EndFor
EndFor
Point(20) = {0.2, 0.2, 0};
to_centre = (half^2 - bulge^2) / (2 * bulge);  // from a side of the square to its arc's centre
For line In {0:3}
  For block In {0:2}
    on_ring = block == 1 && (line == 1 || line == 2);
    inward = line == 1 ? to_centre : -to_centre;

    p = 1 + block + 4 * line;
    curve = 100 + p; share = x_shares[block]; ratio = x_ratios[block];
    If (on_ring)
      Point(curve) = {0.2, ys[line] + inward, 0};
      Circle(curve) = {p, curve, p + 1};
    Else
      Line(curve) = {p, p + 1};
    EndIf
    Call Divide;

    p = 1 + line + 4 * block;
    curve = 200 + p; share = y_shares[block]; ratio = y_ratios[block];
    If (on_ring)
      Point(curve) = {xs[line] + inward, 0.2, 0};
      Circle(curve) = {p, curve, p + 4};
    Else
      Line(curve) = {p, p + 4};
    EndIf
    Call Divide;
  EndFor
EndFor
first_points[] = {1, 2, 3, 5, 7, 9, 10, 11};
For k In {0:7}
  p = first_points[k];
  Curve Loop(p) = {100 + p, 201 + p, -(104 + p), -(200 + p)};
  Plane Surface(p) = {p};
EndFor

// The ring, anticlockwise from the lower left.
corners[] = {6, 7, 11, 10};
sides[] = {106, 207, -110, -206};
For k In {0:3}
  angle = (k - 1.5) * Pi / 2;
  Point(30 + k) = {0.2 + radius * Cos(angle), 0.2 + radius * Sin(angle), 0};
  curve = 40 + k; share = 0.6; ratio = 4;
  Line(curve) = {30 + k, corners[k]};
  Call Divide;
EndFor
For k In {0:3}
  next = (k + 1) % 4;
  curve = 30 + k; share = 1; ratio = 1;
  Circle(curve) = {30 + k, 20, 30 + next};
  Call Divide;
  Curve Loop(30 + k) = {40 + k, sides[k], -(40 + next), -(30 + k)};
  Plane Surface(30 + k) = {30 + k};
EndFor
Transfinite Surface{:};
Recombine Surface{:};

Physical Curve("inlet") = {201, 205, 209};
Physical Curve("outlet") = {204, 208, 212};
Physical Curve("walls") = {101:103, 113:115};
Physical Curve("cylinder") = {30:33};
Physical Surface("fluid") = {Surface{:}};
