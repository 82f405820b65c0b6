// The mesh of the vortex street, made finer: the lift is only 0.2% of the drag.
// Mesh it with: gmsh -2 cylinder.geo
Mesh.MeshSizeFactor = 0.6 * Mesh.MeshSizeFactor;
Include "../cylinder-2d2/cylinder.geo";
