// Mesh it with: gmsh -2 cylinder.geo
// For a finer mesh, add: -clscale 0.7
length = 2.2;
centre = 0.2;
around = 36;
across = 16;
wake = 0.005;
far = 0.02;
Include "section.inc";
Recombine Surface{10:13};

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("walls") = {1, 3};
Physical Curve("cylinder") = {10:13};
Physical Surface("fluid") = {1, 10:13};
