// Four problems with known answers. Each models the whole structure, on a mesh with extraordinary vertices.
#pragma once

#include <string>
#include <vector>

#include "../../examples-c/common/meshes.h"
#include "../shell/structure.hpp"
#include "fit.hpp"

namespace shell {

/// A point of the planar domain at which the displacement is measured, and the direction in which it is.
struct Probe {
    double x, y;
    Vector3d direction;
};

struct Benchmark {
    std::string name;
    thu::Mesh mesh;  ///< The unit square or the unit disc.
    bool round;
    Chart chart;
    Material material;
    std::function<void(Structure &)> load_and_support;
    std::vector<Probe> probes;  ///< The answer is their mean.
    double reference;

    VectorXd solve(const thu::Space &surface) const {
        Structure structure(surface, material);
        load_and_support(structure);
        return structure.solve();
    }

    double answer(const thu::Space &surface, const VectorXd &displacement) const {
        double sum = 0;
        for (const Probe &probe : probes)
            sum += displacement_at(surface, displacement, chart(probe.x, probe.y)).dot(probe.direction);
        return sum / static_cast<double>(probes.size());
    }
};

inline const Vector3d down(0, 0, -1);
inline const Material plate_steel{2.1e11, 0.3, 0.01};
constexpr double plate_pressure = 1000;

inline void clamp_under_pressure(Structure &structure) {
    structure.add_distributed_load(plate_pressure * down);
    structure.clamp(thu::whole_boundary);
}

inline Benchmark square_plate() {
    return {"square_plate", thu::Mesh(square_mesh(4)), false, plane, plate_steel, clamp_under_pressure,
            {{0.5, 0.5, down}}, 0.00126532 * plate_pressure / plate_steel.bending_stiffness()};
}

inline Benchmark circular_plate() {
    return {"circular_plate", thu::Mesh(disc_mesh(4)), true, plane, plate_steel, clamp_under_pressure,
            {{0, 0, down}}, plate_pressure / (64 * plate_steel.bending_stiffness())};
}

/// Part of a cylinder along y, under its own weight. Its curved ends rest on diaphragms.
inline Benchmark scordelis_lo_roof() {
    const Chart cylinder = [](double x, double y) {
        const double radius = 25, length = 50, angle = (2 * x - 1) * 40 * EIGEN_PI / 180;
        return Vector3d(radius * std::sin(angle), length * y, radius * std::cos(angle));
    };
    thu::Mesh mesh(square_mesh(4));
    tag_line(mesh.get(), "front", y_axis, 0);
    tag_line(mesh.get(), "back", y_axis, 1);
    const auto setup = [=](Structure &structure) {
        structure.add_distributed_load(90 * down);
        for (const char *end : {"front", "back"})
            for (Axis axis : {x_axis, z_axis}) structure.fix_edges(structure.tag(end), axis);
        structure.fix_near(cylinder(0.5, 0.5), y_axis);
    };
    return {"roof", std::move(mesh), false, cylinder, {4.32e8, 0, 0.25}, setup,
            {{0, 0.5, down}, {1, 0.5, down}}, 0.3006};
}

/// A hemisphere with a free rim, pulled out along x and pushed in along y.
inline Benchmark pinched_hemisphere() {
    const Chart stereographic = [](double x, double y) -> Vector3d {
        const double radius = 10, r2 = x * x + y * y;
        return radius / (1 + r2) * Vector3d(2 * x, 2 * y, 1 - r2);
    };
    const auto setup = [=](Structure &structure) {
        for (double sign : {-1, 1}) {
            structure.add_point_load(stereographic(sign, 0), {2 * sign, 0, 0});
            structure.add_point_load(stereographic(0, sign), {0, -2 * sign, 0});
        }
        // The loads balance, so six supports take no force. They sit where symmetry leaves that component zero.
        structure.fix_near(stereographic(0, 1), x_axis);
        structure.fix_near(stereographic(1, 0), y_axis);
        structure.fix_near(stereographic(-1, 0), y_axis);
        const double d = std::sqrt(0.5);
        for (const Vector3d &point : {stereographic(d, d), stereographic(-d, d), stereographic(d, -d)})
            structure.fix_near(point, z_axis);
    };
    return {"hemisphere", thu::Mesh(disc_mesh(6)), true, stereographic, {6.825e7, 0.3, 0.04}, setup,
            {{1, 0, {1, 0, 0}}, {-1, 0, {-1, 0, 0}}, {0, 1, {0, -1, 0}}, {0, -1, {0, 1, 0}}}, 0.0924};
}

}  // namespace shell
