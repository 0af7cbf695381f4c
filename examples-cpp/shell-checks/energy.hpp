// The strain energy of a displacement, by a route that shares nothing with the element: it moves the surface, and
// measures how the metric a and the curvature b change. With the strain e = a^-1 da / 2 and the bending k = a^-1 db,
//
//     energy per area = E / (2 (1 - nu^2)) (t W(e) + t^3 / 12 W(k)),    W(m) = nu (tr m)^2 + (1 - nu) tr(m m)
#pragma once

#include "../shell/element.hpp"

namespace shell {

struct Energy {
    double membrane, bending;
};

/// A fundamental form at point q, from its entries uu, uv and vv.
inline Eigen::Matrix2d form_at(thu::MatrixView forms, int q) {
    return (Eigen::Matrix2d() << forms(q, 0), forms(q, 1), forms(q, 1), forms(q, 2)).finished();
}

inline thu::Space moved(const thu::Space &space, const VectorXd &displacement) {
    const thu::Matrix control = space.control_points();
    thu::Space copy = space.clone();
    copy.set_control_points(3, VectorXd(Eigen::Map<const VectorXd>(control.data(), control.size()) + displacement));
    return copy;
}

/// `size` is that of the whole shell.
inline Energy strain_energy(const thu::Space &space, const Material &material, const VectorXd &displacement,
                            double size) {
    // Central differences, over a step that is small beside the shell and large beside rounding.
    const double step = 1e-6 * size / displacement.cwiseAbs().maxCoeff();
    const thu::Space ahead = moved(space, step * displacement), behind = moved(space, -step * displacement);

    const double nu = material.poisson, t = material.thickness, modulus = material.young / (2 * (1 - nu * nu));
    const auto w = [=](const Eigen::Matrix2d &m) { return nu * m.trace() * m.trace() + (1 - nu) * (m * m).trace(); };
    const thu::Rule rule = thu::Rule::gauss(gauss);
    Energy energy{0, 0};
    for (thu::Element element : space.elements()) {
        const thu::Mapping mapping = element.geometry(rule);
        const thu::Surface rest = element.surface(rule);
        const thu::Surface plus = ahead.element(element.index()).surface(rule);
        const thu::Surface minus = behind.element(element.index()).surface(rule);
        for (int q = 0; q < mapping.n_points(); q++) {
            const Eigen::Matrix2d inverse = form_at(rest.metrics(), q).inverse();
            const Eigen::Matrix2d da = (form_at(plus.metrics(), q) - form_at(minus.metrics(), q)) / (2 * step);
            const Eigen::Matrix2d db = (form_at(plus.curvatures(), q) - form_at(minus.curvatures(), q)) / (2 * step);
            energy.membrane += mapping.weights()[q] * modulus * t * w(inverse * da / 2);
            energy.bending += mapping.weights()[q] * modulus * t * t * t / 12 * w(inverse * db);
        }
    }
    return energy;
}

}  // namespace shell
