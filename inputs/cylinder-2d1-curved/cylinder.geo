// The mesh of the vortex street, four times as coarse, with cubic cells on the cylinder.
// Mesh it with: gmsh -2 cylinder.geo
Mesh.ElementOrder = 3;
Mesh.MeshSizeFactor = 4 * Mesh.MeshSizeFactor;
Include "../cylinder-2d2/cylinder.geo";
