// Membrane forces and bending moments, raw and recovered, and the error that the gap between them tells.
#pragma once

#include <string>
#include <vector>

#include "element.hpp"

namespace shell {

/// A symmetric tensor in Cartesian axes, in ParaView's order: xx, yy, zz, xy, yz, xz. Unlike components in a
/// tangent frame, these are continuous from one element to the next.
using Tensor = Eigen::Matrix<double, 1, 6>;
using Metric = Eigen::Matrix<double, 6, 6>;

inline Tensor cartesian(const Frame &e, const Vector3d &local) {
    const Matrix3d t = e * (Eigen::Matrix2d() << local[0], local[2], local[2], local[1]).finished() * e.transpose();
    return (Tensor() << t(0, 0), t(1, 1), t(2, 2), t(0, 1), t(1, 2), t(0, 2)).finished();
}

/// The matrix of the form (1 + nu) s : s - nu (tr s)^2. It is E times twice the energy of a stress s, and with
/// nu = 1/2 the square of von Mises' stress.
inline Metric stress_form(double nu) {
    Metric form = (1 + nu) * Tensor(1, 1, 1, 2, 2, 2).asDiagonal();
    form.topLeftCorner<3, 3>().array() -= nu;
    return form;
}

/// The space and the displacement must outlive it.
class Resultants {
public:
    Resultants(const thu::Space &space, const Material &material, const VectorXd &displacement)
        : space_(space), material_(material), displacement_(displacement),
          raw_(Kinematics::n_points * space.n_elements(), 12) {
        const Eigen::Matrix<double, 6, 6> law = material.law();
        Kinematics k;
        for (thu::Element element : space.elements()) {
            k.visit(element);
            VectorXd own(k.strains().cols());
            for (size_t a = 0; a < k.functions().size(); a++)
                own.segment<3>(3 * a) = displacement.segment<3>(3 * k.functions()[a]);
            const VectorXd strains = k.strains() * own;
            for (int q = 0; q < k.n_points; q++) {
                const Eigen::Matrix<double, 6, 1> stresses = law * strains.segment<6>(6 * q);
                raw_.row(k.n_points * element.index() + q) << cartesian(k.frame(q), stresses.head<3>()),
                    cartesian(k.frame(q), stresses.tail<3>());
            }
        }
        const thu::Matrix recovered = space.recover(gauss, 12, raw_);
        recovered_ = thu::eigen(recovered);

        const double t = material.thickness;
        const Metric compliance = stress_form(material.poisson) / material.young;
        const auto gaps = [&](const thu::EigenMatrix &raw, const thu::EigenMatrix &smooth, const thu::EigenMatrix &metric) {
            const std::vector<double> found = space.estimate(gauss, 6, raw, smooth, metric);
            return VectorXd(thu::eigen(found));
        };
        membrane_errors = gaps(raw_.leftCols(6), forces(), compliance / t);
        bending_errors = gaps(raw_.rightCols(6), moments(), compliance * 12 / (t * t * t));
        membrane_work = gaps(raw_.leftCols(6), 0 * forces(), compliance / t).sum();
    }

    /// Each element's part of the error of the load's work, by the gap in the forces and in the moments.
    VectorXd membrane_errors, bending_errors;
    VectorXd errors() const { return membrane_errors + bending_errors; }
    /// The part of the work that the raw forces take.
    double membrane_work;

    /// These three are recovered, and have a row for each Gauss point.
    thu::EigenMatrix forces() const { return recovered_.leftCols(6); }
    thu::EigenMatrix moments() const { return recovered_.rightCols(6); }

    /// The larger of von Mises' stresses on the two faces, where the stress is n / t +- 6 m / t^2.
    VectorXd von_mises() const {
        const double t = material_.thickness;
        const auto on_face = [&](double sign) -> VectorXd {
            const thu::EigenMatrix stress = forces() / t + sign * 6 / (t * t) * moments();
            return (stress * stress_form(0.5)).cwiseProduct(stress).rowwise().sum().cwiseMax(0).cwiseSqrt();
        };
        return on_face(1).cwiseMax(on_face(-1));
    }

    void write_vtu(const std::string &path) const {
        thu::Fields fields;
        fields.add_field("displacement", 3, displacement_)
            .add_point_data("membrane_force", gauss, 6, forces())
            .add_point_data("bending_moment", gauss, 6, moments())
            .add_point_data("von_mises", gauss, 1, von_mises())
            .add_element_data("indicator", 1, errors());
        space_.write_vtu(path, fields);
    }

private:
    const thu::Space &space_;
    Material material_;
    const VectorXd &displacement_;
    thu::EigenMatrix raw_, recovered_;  ///< For each Gauss point the force, and then the moment.
};

}  // namespace shell
