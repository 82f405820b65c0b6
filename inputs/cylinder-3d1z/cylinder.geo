// The channel's section, extruded in layers of tetrahedra. Mesh it with: gmsh -3 cylinder.geo
length = 2.5;
centre = 0.5;
around = 20;
across = 10;
wake = 0.01;
far = 0.05;
Include "../cylinder-2d2/section.inc";

Extrude {0, 0, H} { Surface{1, 10:13}; Layers{2 * Ceil(16 / Mesh.MeshSizeFactor)}; }

e = 1e-6;
inlet[] = Surface In BoundingBox{-e, -e, -e, e, H + e, H + e};
outlet[] = Surface In BoundingBox{length - e, -e, -e, length + e, H + e, H + e};
cylinder[] = Surface In BoundingBox{centre - radius - e, 0.2 - radius - e, -e,
                                    centre + radius + e, 0.2 + radius + e, H + e};
walls[] = Abs(CombinedBoundary{ Volume{:}; });
walls[] -= {inlet[], outlet[], cylinder[]};
Physical Surface("inlet") = {inlet[]};
Physical Surface("outlet") = {outlet[]};
Physical Surface("cylinder") = {cylinder[]};
Physical Surface("walls") = {walls[]};
Physical Volume("fluid") = {Volume{:}};
