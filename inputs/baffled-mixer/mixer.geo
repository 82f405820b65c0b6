// A tank of 0.2 m with four baffles, and a paddle of 0.1 m with four blades, in metres.
// Blades and baffles are lines without thickness.
radii[] = {0.01, 0.05, 0.065, 0.08, 0.1};  // shaft, blades' tips, zone, baffles' tips, tank
sizes[] = {0.0015, 0.0006, 0.002, 0.0008, 0.0025};

Point(1) = {0, 0, 0};
For ring In {0 : 4}
  For k In {0 : 3}
    angle = Pi / 2 * k + (ring < 3 ? Pi / 6 : 0);
    Point(10 * (ring + 1) + k) = {radii[ring] * Cos(angle), radii[ring] * Sin(angle), 0, sizes[ring]};
  EndFor
EndFor
For k In {0 : 3}
  For first In {10 : 50 : 20}
    Circle(first + k) = {first + k, 1, first + (k + 1) % 4};
  EndFor
  Line(20 + k) = {10 + k, 20 + k};
  Line(40 + k) = {40 + k, 50 + k};
EndFor
Curve Loop(1) = {10 : 13};
Curve Loop(2) = {30 : 33};
Curve Loop(3) = {50 : 53};
Plane Surface(1) = {2, 1};
Plane Surface(2) = {3, 2};
Curve{20 : 23} In Surface{1};
Curve{40 : 43} In Surface{2};

Physical Curve("paddle") = {10 : 13, 20 : 23};
Physical Curve("tank") = {40 : 43, 50 : 53};
Physical Surface("rotor") = {1};
Physical Surface("stator") = {2};
