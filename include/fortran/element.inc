  ! ---- Elements. These fill the caller's arrays, whose last extent may be larger than needed.

  !> functions(count) and coefficients(16, count). Function functions(a) is the sum over k of
  !> coefficients(k, a) * B_k, with B_(i + 4*(j - 1)) = b_i(u) * b_j(v) for i and j from 1 to 4.
  subroutine thu_element_extraction(space, element, count, functions, coefficients, status)
    type(thu_space), intent(in) :: space
    integer(i4), intent(in) :: element
    integer(i4), intent(inout) :: count
    integer(i4), contiguous, target, intent(inout), optional :: functions(:)
    real(r8), contiguous, target, intent(inout), optional :: coefficients(:, :)
    integer(i4), intent(out) :: status
    integer(i4) :: n, base

    call count_functions(space, element, n, status)
    if (status /= THU_OK) return
    call expect_operator_room(n, count, functions, coefficients, status)
    if (status /= THU_OK) return
    call count_from_one(base)
    status = thu_c_element_extraction(space%handle, zero(element), n, count, ints(functions), &
        reals(coefficients))
    call restore_base(base)
    if (status /= THU_OK) return
    if (present(functions)) functions(:n) = functions(:n) + 1_i4
  end subroutine

  !> functions(count) and values(Q, K, count), for the Q points of the rule and K derivatives in u and v.
  subroutine thu_element_values(space, element, rule, order, count, functions, values, status)
    type(thu_space), intent(in) :: space
    integer(i4), intent(in) :: element
    type(thu_rule), intent(in) :: rule
    integer(i4), intent(in) :: order
    integer(i4), intent(inout) :: count
    integer(i4), contiguous, target, intent(inout), optional :: functions(:)
    real(r8), contiguous, target, intent(inout), optional :: values(:, :, :)
    integer(i4), intent(out) :: status
    integer(i4) :: n, q, k, base

    call count_functions(space, element, n, status)
    if (status == THU_OK) status = thu_c_rule_size(rule%handle, q)
    call count_derivatives(order, 2_i4, k, status)
    if (status /= THU_OK) return
    if (present(functions)) call expect_room('functions', shape(functions, i8), [integer(i8) :: n], status)
    if (present(values)) call expect_room('values', shape(values, i8), [integer(i8) :: q, k, n], status)
    if (status == THU_ERROR_BUFFER_TOO_SMALL) count = n
    if (status /= THU_OK) return
    call count_from_one(base)
    status = thu_c_element_values(space%handle, zero(element), rule%handle, order, n, count, &
        ints(functions), reals(values))
    call restore_base(base)
    if (status /= THU_OK) return
    if (present(functions)) functions(:n) = functions(:n) + 1_i4
  end subroutine

  !> functions(count), shapes(Q, K, count), points(dim, Q) and weights(Q), for the Q points of the rule
  !> and K derivatives in space.
  subroutine thu_element_shapes(space, element, rule, order, count, functions, shapes, points, weights, &
      status)
    type(thu_space), intent(in) :: space
    integer(i4), intent(in) :: element
    type(thu_rule), intent(in) :: rule
    integer(i4), intent(in) :: order
    integer(i4), intent(inout) :: count
    integer(i4), contiguous, target, intent(inout), optional :: functions(:)
    real(r8), contiguous, target, intent(inout), optional :: shapes(:, :, :), points(:, :), weights(:)
    integer(i4), intent(out) :: status
    integer(i4) :: n, dim, q, k, base
    integer(i8) :: room(3)

    call count_functions(space, element, n, status)
    if (status == THU_OK) call point_sizes(space, rule, dim, q, status)
    call count_derivatives(order, dim, k, status)
    if (status /= THU_OK) return
    if (present(functions)) call expect_room('functions', shape(functions, i8), [integer(i8) :: n], status)
    if (present(shapes)) call expect_room('shapes', shape(shapes, i8), [integer(i8) :: q, k, n], status)
    if (present(points)) call expect_room('points', shape(points, i8), [integer(i8) :: dim, q], status)
    if (present(weights)) call expect_room('weights', shape(weights, i8), [integer(i8) :: q], status)
    if (status == THU_ERROR_BUFFER_TOO_SMALL) count = n
    if (status /= THU_OK) return
    room = 0
    if (present(shapes)) room(1) = size(shapes, kind=i8)
    if (present(points)) room(2) = size(points, kind=i8)
    if (present(weights)) room(3) = size(weights, kind=i8)
    call count_from_one(base)
    status = thu_c_element_shapes_checked(space%handle, zero(element), rule%handle, order, room(1), &
        room(2), room(3), n, count, ints(functions), reals(shapes), reals(points), reals(weights))
    call restore_base(base)
    if (status /= THU_OK) return
    if (present(functions)) functions(:n) = functions(:n) + 1_i4
  end subroutine

  !> offsets(n + 1), functions(rows) and values(Q, K, rows), all allocated to fit.
  subroutine thu_range_values(space, first, n, rule, order, offsets, functions, values, status)
    type(thu_space), intent(in) :: space
    integer(i4), intent(in) :: first, n, order
    type(thu_rule), intent(in) :: rule
    integer(i8), allocatable, intent(inout) :: offsets(:)
    integer(i4), allocatable, intent(inout) :: functions(:)
    real(r8), allocatable, intent(inout) :: values(:, :, :)
    integer(i4), intent(out) :: status
    integer(i8), allocatable, target :: new_offsets(:)
    integer(i4), allocatable, target :: new_functions(:)
    real(r8), allocatable, target :: new_values(:, :, :)
    integer(i4) :: base
    integer(i8) :: rows

    call reserve_rows(space, first, n, rule, order, 2_i4, rows, new_offsets, new_functions, new_values, status)
    if (status /= THU_OK) return
    call count_from_one(base)
    status = thu_c_range_values(space%handle, zero(first), n, rule%handle, order, size(new_values, kind=i8), &
        size(new_functions, kind=i8), rows, longs(new_offsets), ints(new_functions), reals(new_values))
    call restore_base(base)
    if (status /= THU_OK) return
    call move_ids(new_offsets, offsets)
    call move_ids(new_functions, functions)
    call move_alloc(new_values, values)
  end subroutine

  !> offsets(n + 1), functions(rows), shapes(Q, K, rows), points(dim, Q, n) and weights(Q, n), all allocated to fit.
  subroutine thu_range_shapes(space, first, n, rule, order, offsets, functions, shapes, points, weights, status)
    type(thu_space), intent(in) :: space
    integer(i4), intent(in) :: first, n, order
    type(thu_rule), intent(in) :: rule
    integer(i8), allocatable, intent(inout) :: offsets(:)
    integer(i4), allocatable, intent(inout) :: functions(:)
    real(r8), allocatable, intent(inout) :: shapes(:, :, :), points(:, :, :), weights(:, :)
    integer(i4), intent(out) :: status
    integer(i8), allocatable, target :: new_offsets(:)
    integer(i4), allocatable, target :: new_functions(:)
    real(r8), allocatable, target :: new_shapes(:, :, :), new_points(:, :, :), new_weights(:, :)
    integer(i4) :: dim, q, base
    integer(i8) :: rows

    call point_sizes(space, rule, dim, q, status)
    if (status /= THU_OK) return
    call reserve_rows(space, first, n, rule, order, dim, rows, new_offsets, new_functions, new_shapes, status)
    call reserve(new_points, [integer(i8) :: dim, q, n], status)
    call reserve(new_weights, [integer(i8) :: q, n], status)
    if (status /= THU_OK) return
    call count_from_one(base)
    status = thu_c_range_shapes(space%handle, zero(first), n, rule%handle, order, size(new_shapes, kind=i8), &
        size(new_points, kind=i8), size(new_weights, kind=i8), size(new_functions, kind=i8), rows, &
        longs(new_offsets), ints(new_functions), reals(new_shapes), reals(new_points), reals(new_weights))
    call restore_base(base)
    if (status /= THU_OK) return
    call move_ids(new_offsets, offsets)
    call move_ids(new_functions, functions)
    call move_alloc(new_shapes, shapes)
    call move_alloc(new_points, points)
    call move_alloc(new_weights, weights)
  end subroutine

  subroutine reserve_rows(space, first, n, rule, order, variables, rows, offsets, functions, values, status)
    type(thu_space), intent(in) :: space
    integer(i4), intent(in) :: first, n, order, variables
    type(thu_rule), intent(in) :: rule
    integer(i8), intent(out) :: rows
    integer(i8), allocatable, intent(inout) :: offsets(:)
    integer(i4), allocatable, intent(inout) :: functions(:)
    real(r8), allocatable, intent(inout) :: values(:, :, :)
    integer(i4), intent(out) :: status
    integer(i4) :: q, k, base

    rows = 0
    call count_from_one(base)
    status = thu_c_range_extraction(space%handle, zero(first), n, 0_i8, rows, c_null_ptr, c_null_ptr, c_null_ptr)
    call restore_base(base)
    if (status == THU_OK) status = thu_c_rule_size(rule%handle, q)
    call count_derivatives(order, variables, k, status)
    if (status /= THU_OK) return
    call reserve(offsets, [n + 1_i8], status)
    call reserve(functions, [rows], status)
    call reserve(values, [integer(i8) :: q, k, rows], status)
  end subroutine

  !> points(dim, Q), tangents(dim, 2, Q), second_derivatives(dim, 3, Q), jacobians(Q) and weights(Q).
  subroutine thu_element_geometry(space, element, rule, points, tangents, second_derivatives, jacobians, &
      weights, status)
    type(thu_space), intent(in) :: space
    integer(i4), intent(in) :: element
    type(thu_rule), intent(in) :: rule
    real(r8), contiguous, target, intent(inout), optional :: points(:, :), tangents(:, :, :), &
        second_derivatives(:, :, :), jacobians(:), weights(:)
    integer(i4), intent(out) :: status
    integer(i4) :: dim, q, base

    call point_sizes(space, rule, dim, q, status)
    if (status /= THU_OK) return
    if (present(points)) call expect_room('points', shape(points, i8), [integer(i8) :: dim, q], status)
    if (present(tangents)) call expect_room('tangents', shape(tangents, i8), [integer(i8) :: dim, 2, q], &
        status)
    if (present(second_derivatives)) call expect_room('second_derivatives', shape(second_derivatives, i8), &
        [integer(i8) :: dim, 3, q], status)
    if (present(jacobians)) call expect_room('jacobians', shape(jacobians, i8), [integer(i8) :: q], status)
    if (present(weights)) call expect_room('weights', shape(weights, i8), [integer(i8) :: q], status)
    if (status /= THU_OK) return
    call count_from_one(base)
    status = thu_c_element_geometry(space%handle, zero(element), rule%handle, q, reals(points), &
        reals(tangents), reals(second_derivatives), reals(jacobians), reals(weights))
    call restore_base(base)
  end subroutine

  !> normals(3, Q), metrics(3, Q) and curvatures(3, Q).
  subroutine thu_element_surface(space, element, rule, normals, metrics, curvatures, status)
    type(thu_space), intent(in) :: space
    integer(i4), intent(in) :: element
    type(thu_rule), intent(in) :: rule
    real(r8), contiguous, target, intent(inout), optional :: normals(:, :), metrics(:, :), curvatures(:, :)
    integer(i4), intent(out) :: status
    integer(i4) :: q, base

    status = thu_c_rule_size(rule%handle, q)
    if (status /= THU_OK) return
    if (present(normals)) call expect_room('normals', shape(normals, i8), [integer(i8) :: 3, q], status)
    if (present(metrics)) call expect_room('metrics', shape(metrics, i8), [integer(i8) :: 3, q], status)
    if (present(curvatures)) call expect_room('curvatures', shape(curvatures, i8), [integer(i8) :: 3, q], &
        status)
    if (status /= THU_OK) return
    call count_from_one(base)
    status = thu_c_element_surface(space%handle, zero(element), rule%handle, q, reals(normals), &
        reals(metrics), reals(curvatures))
    call restore_base(base)
  end subroutine

  !> normals(dim, Q).
  subroutine thu_side_normals(space, element, rule, normals, status)
    type(thu_space), intent(in) :: space
    integer(i4), intent(in) :: element
    type(thu_rule), intent(in) :: rule
    real(r8), contiguous, intent(inout) :: normals(:, :)
    integer(i4), intent(out) :: status
    integer(i4) :: dim, q, base

    call point_sizes(space, rule, dim, q, status)
    if (status /= THU_OK) return
    call expect_room('normals', shape(normals, i8), [integer(i8) :: dim, q], status)
    if (status /= THU_OK) return
    call count_from_one(base)
    status = thu_c_side_normals(space%handle, zero(element), rule%handle, q, normals)
    call restore_base(base)
  end subroutine

  !> functions(count) and coefficients(16, count), in the host's basis and node order.
  subroutine thu_cells_extraction(cells, cell, count, functions, coefficients, status)
    type(thu_cells), intent(in) :: cells
    integer(i4), intent(in) :: cell
    integer(i4), intent(inout) :: count
    integer(i4), contiguous, target, intent(inout), optional :: functions(:)
    real(r8), contiguous, target, intent(inout), optional :: coefficients(:, :)
    integer(i4), intent(out) :: status
    integer(i4) :: n, base

    n = 0
    call count_from_one(base)
    status = thu_c_cells_extraction(cells%handle, zero(cell), 0_i4, n, c_null_ptr, c_null_ptr)
    call restore_base(base)
    call expect_operator_room(n, count, functions, coefficients, status)
    if (status /= THU_OK) return
    status = thu_c_cells_extraction(cells%handle, zero(cell), n, count, ints(functions), reals(coefficients))
    if (status == THU_OK .and. present(functions)) functions(:n) = functions(:n) + 1_i4
  end subroutine

  subroutine expect_operator_room(n, count, functions, coefficients, status)
    integer(i4), intent(in) :: n
    integer(i4), intent(inout) :: count, status
    integer(i4), intent(in), optional :: functions(:)
    real(r8), intent(in), optional :: coefficients(:, :)

    if (present(functions)) call expect_room('functions', shape(functions, i8), [integer(i8) :: n], status)
    if (present(coefficients)) call expect_room('coefficients', shape(coefficients, i8), &
        [integer(i8) :: 16, n], status)
    if (status == THU_ERROR_BUFFER_TOO_SMALL) count = n
  end subroutine
