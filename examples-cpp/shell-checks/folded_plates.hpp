// Three structures of flat plates, with known answers. Each is whole, and is refined on one side of a fold, so
// that the ties join elements of different sizes.
#pragma once

#include <cmath>
#include <cstdio>
#include <functional>
#include <string>
#include <vector>

#include "../../examples-c/common/meshes.h"
#include "../shell/structure.hpp"
#include "report.hpp"

namespace shell {

struct FoldedPlates {
    std::string name;
    thu::Space space;
    Material material;
    std::function<void(Structure &)> load_and_support;
    std::function<double(const thu::Space &, const VectorXd &load, const VectorXd &displacement)> answer;
    double reference, tolerance;
};

/// A beam along x with a polygon for its section, as points (y, z). Its ends have the tags "root" and "tip".
inline thu::Mesh beam_mesh(const std::vector<Eigen::Vector2d> &section, double length, int n_along, int n_across) {
    std::vector<plate> walls;
    for (size_t k = 0; k + 1 < section.size(); k++) {
        const Eigen::Vector2d start = section[k], across = section[k + 1] - start;
        walls.push_back({{0, start[0], start[1]}, {{length, 0, 0}, {0, across[0], across[1]}}, {n_along, n_across}});
    }
    thu::Mesh mesh(mesh_of_plates(static_cast<int>(walls.size()), walls.data()));
    tag_line(mesh.get(), "root", x_axis, 0);
    tag_line(mesh.get(), "tip", x_axis, length);
    return mesh;
}

/// The space on a mesh, refined once wherever an element's centre passes a test.
inline thu::Space refined_where(const thu::Mesh &mesh, const std::function<bool(const Vector3d &)> &wanted) {
    thu::Space space(mesh);
    const thu::Matrix centres = space.quadrature_points(1).points;
    std::vector<int32_t> marked;
    for (int32_t e = 0; e < space.n_elements(); e++)
        if (wanted(thu::eigen(centres).row(e))) marked.push_back(e);
    require(!marked.empty(), "no element is refined");
    space.refine(marked);
    return space;
}

/// Under a load of unit size, the work is the displacement that goes with it.
inline double work(const thu::Space &, const VectorXd &load, const VectorXd &displacement) {
    return load.dot(displacement);
}

/// A post, clamped at its foot, carries an arm with a unit load on its end. With nu = 0 frame theory gives the
/// deflection arm^3 / (3 EI) + arm^2 post / (EI) + post / (EA).
inline FoldedPlates l_strip() {
    const double post = 2, arm = 3, width = 1;
    const Material material{2.1e11, 0, 0.02};
    const plate plates[] = {{{0, 0, 0}, {{0, width, 0}, {0, 0, post}}, {2, 4}},
                            {{0, 0, post}, {{0, width, 0}, {arm, 0, 0}}, {2, 6}}};
    thu::Mesh mesh(mesh_of_plates(2, plates));
    const int32_t foot = tag_line(mesh.get(), "foot", z_axis, 0), end = tag_line(mesh.get(), "end", x_axis, arm);
    const auto setup = [=](Structure &structure) {
        structure.clamp(foot);
        structure.add_edge_load(end, [=](const Vector3d &) { return Vector3d(0, 0, -1 / width); });
    };
    const double ei = material.bending_stiffness() * width, ea = material.young * material.thickness * width;
    return {"L strip, end deflection",
            refined_where(mesh, [](const Vector3d &centre) { return centre.x() > 0.1 && centre.x() < 1; }),
            material, setup, work, arm * arm * arm / (3 * ei) + arm * arm * post / ei + post / ea, 0.002};
}

/// A closed box, held at one end, with the shear flow of a unit torque around the other. Bredt's formula gives
/// the twist length * perimeter / (4 area^2 G t).
inline FoldedPlates bredt_box() {
    const double length = 30, width = 2, height = 1, area = width * height, y = width / 2, z = height / 2;
    const Material material{2.1e11, 0.3, 0.02};
    const thu::Mesh mesh = beam_mesh({{-y, -z}, {y, -z}, {y, z}, {-y, z}, {-y, -z}}, length, 20, 2);
    const auto flow = [=](const Vector3d &point) -> Vector3d {
        const bool on_web = std::abs(point.y()) / y > std::abs(point.z()) / z;
        return (on_web ? Vector3d(0, 0, point.y() / y) : Vector3d(0, -point.z() / z, 0)) / (2 * area);
    };
    const auto setup = [=](Structure &structure) {
        structure.pin(structure.tag("root"));
        structure.add_edge_load(structure.tag("tip"), flow);
    };
    const double shear_modulus = material.young / (2 * (1 + material.poisson));
    return {"closed box, twist", refined_where(mesh, [=](const Vector3d &centre) { return centre.z() > 0.9 * z; }),
            material, setup, work, length * 2 * (width + height) / (4 * area * area * shear_modulus * material.thickness),
            0.01};
}

/// NAFEMS LE5: a Z-section, held at one end, with 0.6 MN of shear along each flange at the other. The answer is
/// the axial stress in the mid-surface, at a flange's tip 2.5 from the root.
inline FoldedPlates nafems_le5() {
    const Material material{210e9, 0.3, 0.1};
    const thu::Mesh mesh = beam_mesh({{-1, -1}, {-1, 0}, {1, 0}, {1, 1}}, 10, 16, 3);
    const auto shear = [](const Vector3d &point) {
        const bool on_flange = std::abs(point.z()) > 1e-9;
        return Vector3d(0, 0, on_flange ? 0.6e6 * point.y() : 0);
    };
    const auto setup = [=](Structure &structure) {
        structure.pin(structure.tag("root"));
        structure.add_edge_load(structure.tag("tip"), shear);
    };
    const auto stress = [=](const thu::Space &space, const VectorXd &, const VectorXd &displacement) {
        const thu::Locations at = space.locate({2.5, 1, 1});
        const thu::Matrix values = space.evaluate(3, displacement, thu::Order::gradient, at.elements, at.uv);
        // Each component has its value, and then its derivatives along x, y and z.
        const double along = values(0, 4 * x_axis + 1 + x_axis), across = values(0, 4 * z_axis + 1 + z_axis);
        return material.law().row(0).head<2>().dot(Eigen::Vector2d(along, across)) / material.thickness;
    };
    return {"NAFEMS LE5, stress", refined_where(mesh, [](const Vector3d &centre) { return centre.z() > 0.1; }),
            material, setup, stress, -108e6, 0.03};
}

inline double solve_for_answer(const FoldedPlates &problem, double penalty) {
    Structure structure(problem.space, problem.material, penalty);
    problem.load_and_support(structure);
    return problem.answer(problem.space, structure.load(), structure.solve());
}

inline void run_folded_plates() {
    start_table("Folded plates");
    for (const FoldedPlates &problem : {l_strip(), bredt_box(), nafems_le5()}) {
        const double answer = solve_for_answer(problem, default_penalty);
        const double error = report(problem.name, problem.space, answer, problem.reference);
        require(std::abs(error) <= problem.tolerance, problem.name + " is too far from its reference");

        const double softer = solve_for_answer(problem, default_penalty / 10) / answer - 1;
        const double stiffer = solve_for_answer(problem, default_penalty * 10) / answer - 1;
        std::printf("    a tenth of the penalty moves it by %+.4f%%, and ten times by %+.4f%%\n", 100 * softer,
                    100 * stiffer);
        require(std::abs(softer) < 1e-3 && std::abs(stiffer) < 1e-3, problem.name + " depends on the penalty");
    }
}

}  // namespace shell
