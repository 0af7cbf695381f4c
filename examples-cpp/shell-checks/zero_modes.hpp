// A free shell must move rigidly at no cost, and in no other way. A kink between elements or an untied crease
// would add a hinge, and a dependent function another zero mode.
#pragma once

#include <cstdio>

#include "../../examples-c/common/meshes.h"
#include "../shell/require.hpp"
#include "../shell/structure.hpp"
#include "fit.hpp"

namespace shell {

inline void check_zero_modes(const char *name, const thu::Space &surface) {
    // Scaled to a unit diagonal, the matrix has a largest eigenvalue near 1 and rounding errors near 1e-16.
    const MatrixXd stiffness(Structure(surface, {1, 0.3, 0.05}).stiffness());
    const VectorXd scale = stiffness.diagonal().cwiseSqrt().cwiseInverse();
    const MatrixXd scaled = scale.asDiagonal() * stiffness * scale.asDiagonal();
    const VectorXd values = Eigen::SelfAdjointEigenSolver<MatrixXd>(scaled, Eigen::EigenvaluesOnly).eigenvalues();
    const long zeros = (values.array().abs() < 1e-12).count();
    std::printf("a free %s of %ld unknowns has %ld zero modes: six eigenvalues are below %.1e, the next is %.1e\n",
                name, static_cast<long>(values.size()), zeros, values.head<6>().cwiseAbs().maxCoeff(), values[6]);
    require(zeros == 6 && values[0] > -1e-12, "a free shell must have six zero modes, and no negative one");
}

/// Levels 0 to 2 meet around the vertex of valence 5, on a surface with no symmetry.
inline thu::Space wavy_shell() {
    thu::Space flat{thu::Mesh(square_mesh(2))};
    flat.refine_rings(flat.locate({0.48, 0.48}).elements);
    flat.refine(flat.locate({0.48, 0.48}).elements);
    return fit_surface(flat, [](double x, double y) {
        return Vector3d(x, y, 0.3 * std::sin(2 * x + 0.5) * std::cos(3 * y));
    });
}

/// A stringer crosses the skin. A rib starts on the stringer, which gives a run-on, and ends inside the skin.
/// The rib alone is refined.
inline thu::Space stiffened_panel() {
    const plate plates[] = {{{0, 0, 0}, {{1, 0, 0}, {0, 1, 0}}, {5, 4}},
                            {{0.2, 0, 0}, {{0, 1, 0}, {0, 0, 0.2}}, {4, 1}},
                            {{0.2, 0.5, 0}, {{0.4, 0, 0}, {0, 0, 0.2}}, {2, 1}}};
    thu::Space panel{thu::Mesh(mesh_of_plates(3, plates))};
    panel.refine(panel.locate({0.3, 0.5, 0.1, 0.5, 0.5, 0.1}).elements);
    return panel;
}

}  // namespace shell
