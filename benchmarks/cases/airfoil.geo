// The example's airfoil, with an outlet of its own.
Include "../../inputs/airfoil-polar/airfoil.geo";
Physical Curve("far") -= {4};
Physical Curve("outlet") = {4};
