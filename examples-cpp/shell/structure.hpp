// A shell with its loads and supports, assembled with Eigen and solved by CHOLMOD.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <Eigen/CholmodSupport>
#include <Eigen/SparseCore>

#include "element.hpp"
#include "require.hpp"
#include "springs.hpp"

namespace shell {

enum Axis { x_axis, y_axis, z_axis };
using Force = std::function<Vector3d(const Vector3d &point)>;

/// Component c of function f is unknown 3*f + c. The space must outlive the structure.
class Structure {
public:
    Structure(const thu::Space &space, const Material &material, double penalty = default_penalty)
        : space_(space), material_(material), ties_(space, penalty * material.bending_stiffness()),
          clamps_(ties_), load_(VectorXd::Zero(3 * space.n_functions())), fixed_(load_.size()) {
        assemble_stiffness();
        ties_.tie_creases();
    }

    /// With the ties at creases, and without the supports.
    SparseMatrix stiffness() const { return stiffness_ + ties_.stiffness(); }
    double spring_energy(const VectorXd &u) const { return ties_.energy(u) + clamps_.energy(u); }
    const VectorXd &load() const { return load_; }
    int32_t tag(const std::string &name) const { return space_.mesh().find_tag(name); }

    /// A force for each unit of area.
    void add_distributed_load(const Vector3d &force) {
        add_load(thu::whole_boundary, thu::Loaded::faces, [&](const Vector3d &) { return force; });
    }

    /// A force for each unit of length along a tag's edges, as a function of the point.
    void add_edge_load(int32_t tag, const Force &force) { add_load(tag, thu::Loaded::edges, force); }

    void add_point_load(const Vector3d &point, const Vector3d &force) {
        const thu::Locations at = space_.locate(point);
        const thu::Rule rule = thu::Rule::from_points(at.uv);
        const thu::Values values = space_.element(at.elements[0]).values(rule, thu::Order::value);
        for (int a = 0; a < values.n_functions(); a++) load_.segment<3>(3 * values.functions()[a]) += values(a, 0, 0) * force;
    }

    /// The functions with a value or a slope on a tag's edges, be they free or joints.
    std::vector<int32_t> functions_on(int32_t tag, thu::Trace trace) const {
        return tag == thu::whole_boundary ? space_.boundary_functions(tag, trace) : space_.support_functions(tag, trace);
    }

    /// Holds one component of the displacement at zero along a tag's edges.
    void fix_edges(int32_t tag, int component) {
        for (int32_t function : functions_on(tag, thu::Trace::value)) fixed_[3 * function + component] = true;
    }

    /// Holds one component of the nearest control point. It is meant to stop a rigid motion, not to carry load.
    void fix_near(const Vector3d &point, int component) {
        const thu::Matrix control = space_.control_points();
        Eigen::Index function;
        (thu::eigen(control).rowwise() - point.transpose()).rowwise().squaredNorm().minCoeff(&function);
        fixed_[3 * function + component] = true;
    }

    /// Stops a tag's edges from moving, and leaves them free to turn.
    void pin(int32_t tag) {
        for (Axis axis : {x_axis, y_axis, z_axis}) fix_edges(tag, axis);
    }

    /// Stops a tag's edges from moving and from turning. Fixing every function with a slope there, as for a plate,
    /// would also forbid the stretching across a clamped edge that a curved shell needs.
    void clamp(int32_t tag) {
        pin(tag);
        clamps_.hold(space_.boundary_sides(tag));
        // At a joint the ties pass it on to the other sheets.
        if (tag != thu::whole_boundary) clamps_.hold(space_.line_sides(tag));
    }

    VectorXd solve() const {
        SparseMatrix matrix = stiffness() + clamps_.stiffness();
        matrix.prune([&](Eigen::Index i, Eigen::Index j, double) {
            return i == j || (i > j && !fixed_[i] && !fixed_[j]);
        });
        VectorXd right_side = load_;
        for (Eigen::Index k = 0; k < right_side.size(); k++)
            if (fixed_[k]) right_side[k] = 0;

        const Eigen::CholmodSupernodalLLT<SparseMatrix, Eigen::Lower> cholesky(matrix);
        require(cholesky.info() == Eigen::Success, "the matrix is singular: is a part of the shell not supported?");
        return cholesky.solve(right_side);
    }

private:
    void add_load(int32_t tag, thu::Loaded loaded, const Force &force) {
        thu::Matrix values = space_.load_points(tag, loaded, gauss).points;
        for (std::ptrdiff_t p = 0; p < values.rows(); p++) thu::eigen(values).row(p) = force(thu::eigen(values).row(p));
        const thu::Matrix loads = space_.load_vector(tag, loaded, gauss, 3, values);
        load_ += Eigen::Map<const VectorXd>(loads.data(), load_.size());
    }

    static void scatter(SparseMatrix &matrix, thu::Span<const int32_t> functions, const MatrixXd &local) {
        for (Eigen::Index column = 0; column < local.cols(); column++)
            for (size_t a = 0; a < functions.size(); a++) {
                // The three rows of a function follow each other in the pattern.
                double *entries = &matrix.coeffRef(3 * functions[a], 3 * functions[column / 3] + column % 3);
                for (int c = 0; c < 3; c++) entries[c] += local(3 * a + c, column);
            }
    }

    void assemble_stiffness() {
        // The pattern is symmetric, so the library's rows serve as Eigen's columns.
        const thu::Sparsity pattern = space_.sparsity(3);
        require(pattern.offsets.back() <= INT32_MAX, "the matrix is too large for 32-bit indices");
        stiffness_.resize(load_.size(), load_.size());
        stiffness_.resizeNonZeros(pattern.offsets.back());
        std::copy(pattern.offsets.begin(), pattern.offsets.end(), stiffness_.outerIndexPtr());
        std::copy(pattern.columns.begin(), pattern.columns.end(), stiffness_.innerIndexPtr());
        stiffness_.coeffs().setZero();

        const Eigen::Matrix<double, 6, 6> law = material_.law();
        Kinematics k;
        MatrixXd stresses;
        for (thu::Element element : space_.elements()) {
            k.visit(element);
            stresses.resizeLike(k.strains());
            for (int q = 0; q < k.n_points; q++)
                stresses.middleRows<6>(6 * q) = (k.weight(q) * law).lazyProduct(k.strains().middleRows<6>(6 * q));
            scatter(stiffness_, k.functions(), k.strains().transpose() * stresses);
        }
    }

    const thu::Space &space_;
    Material material_;
    Springs ties_, clamps_;
    SparseMatrix stiffness_;
    VectorXd load_;
    std::vector<bool> fixed_;
};

inline Vector3d displacement_at(const thu::Space &space, const VectorXd &displacement, const Vector3d &point) {
    const thu::Locations at = space.locate(point);
    return Vector3d(space.evaluate(3, displacement, thu::Order::value, at.elements, at.uv).data());
}

}  // namespace shell
