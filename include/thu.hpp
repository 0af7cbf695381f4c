// thu for C++17: owners, exceptions and containers over thu.h, which documents each call.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
// Ids are zero-based. A failed call throws thu::Error and changes nothing. Matrices are row-major, with
// a row for each point or function. Include Eigen before this header to get thu::eigen.

#ifndef THU_HPP
#define THU_HPP

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "thu.h"

namespace thu {

#include "thu/error.hpp"

#include "thu/progress.hpp"

#include "thu/choices.hpp"

#include "thu/arrays.hpp"

#include "thu/calls.hpp"

#include "thu/options.hpp"

#include "thu/mesh.hpp"

#include "thu/rule.hpp"

#include "thu/element.hpp"

#include "thu/results.hpp"

#include "thu/space.hpp"

#include "thu/partition.hpp"

#include "thu/cells.hpp"

}  // namespace thu

#endif  // THU_HPP

// ---- Eigen. It has its own guard, since another header may have included this one before Eigen.

#if defined(EIGEN_WORLD_VERSION) && !defined(THU_HPP_EIGEN)
#define THU_HPP_EIGEN

namespace thu {

/// The layout of Matrix. Eigen's default is column-major, which a Span would pass on transposed.
using EigenMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// Each maps the same memory, which must outlive the map.
inline Eigen::Map<const EigenMatrix, Eigen::Unaligned, Eigen::OuterStride<>> eigen(MatrixView view) {
    return {view.first, view.rows, view.cols, Eigen::OuterStride<>(view.stride)};
}
inline Eigen::Map<EigenMatrix> eigen(Matrix &matrix) { return {matrix.data(), matrix.rows(), matrix.cols()}; }
inline Eigen::Map<const EigenMatrix> eigen(const Matrix &matrix) {
    return {matrix.data(), matrix.rows(), matrix.cols()};
}
template <class T>
Eigen::Map<const Eigen::Matrix<T, Eigen::Dynamic, 1>> eigen(Span<const T> values) {
    return {values.data(), static_cast<Eigen::Index>(values.size())};
}
template <class T>
Eigen::Map<const Eigen::Matrix<T, Eigen::Dynamic, 1>> eigen(const std::vector<T> &values) {
    return eigen(Span<const T>(values));
}

}  // namespace thu

#endif  // THU_HPP_EIGEN
