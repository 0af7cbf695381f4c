// Fits a space to a true surface. Refinement alone never moves the geometry, so fit again after each.
#pragma once

#include <functional>

#include "../shell/element.hpp"

namespace shell {

/// A surface, as a map from a planar domain.
using Chart = std::function<Vector3d(double x, double y)>;

/// Moves the boundary of a planar space onto the unit circle.
inline void fit_unit_circle(thu::Space &flat) {
    thu::Matrix targets = flat.boundary_points(thu::whole_boundary, gauss).points, control = flat.control_points();
    thu::eigen(targets).rowwise().normalize();
    flat.boundary_fit(thu::whole_boundary, gauss, 2, targets, control);
    flat.set_control_points(2, control);
}

/// The functions of a planar space, on the L2 projection of a chart.
inline thu::Space fit_surface(const thu::Space &flat, const Chart &chart) {
    const thu::Matrix points = flat.quadrature_points(gauss).points;
    thu::Matrix targets(points.rows(), 3);
    for (std::ptrdiff_t p = 0; p < points.rows(); p++) thu::eigen(targets).row(p) = chart(points(p, 0), points(p, 1));
    thu::Space surface = flat.clone();
    surface.set_control_points(3, flat.project(gauss, 3, targets));
    return surface;
}

inline Vector3d plane(double x, double y) { return {x, y, 0}; }

}  // namespace shell
