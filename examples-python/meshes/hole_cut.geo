// A unit cell cut through four holes. gmsh -2 hole_cut.geo
SetFactory("OpenCASCADE");
r = Sqrt(0.5 / Pi);
Rectangle(1) = {0, 0, 0, 1, 1};
For k In {0:3}
  Disk(2 + k) = {k % 2, Floor(k / 2), 0, r};
EndFor
BooleanDifference{Surface{1}; Delete;}{Surface{2:5}; Delete;}
e = 1e-6;
Periodic Curve{Curve In BoundingBox{1 - e, -e, -e, 1 + e, 1 + e, e}} = {Curve In BoundingBox{-e, -e, -e, e, 1 + e, e}} Translate{1, 0, 0};
Periodic Curve{Curve In BoundingBox{-e, 1 - e, -e, 1 + e, 1 + e, e}} = {Curve In BoundingBox{-e, -e, -e, 1 + e, e, e}} Translate{0, 1, 0};
Physical Surface("matrix") = Surface{:};
Mesh.MeshSizeMax = 0.12;
Mesh.RecombineAll = 1;
Mesh.SubdivisionAlgorithm = 1;
