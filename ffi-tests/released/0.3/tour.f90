! The twin of twins/tour.c, through the module alone. It prints ids less one.
module callbacks
  use, intrinsic :: iso_c_binding
  implicit none
contains
  integer(c_int32_t) function stop_at_once(stage, share, data) bind(C)
    character(kind=c_char), intent(in) :: stage(*)
    real(c_double), value :: share
    type(c_ptr), value :: data
    integer, pointer :: seen

    call c_f_pointer(data, seen)
    seen = iachar(stage(1)) + int(share)
    stop_at_once = 1
  end function
end module

program tour
  use callbacks
  use, intrinsic :: iso_fortran_env, only: error_unit, int64, real64
  use thu
  implicit none

  type(thu_mesh) :: mesh
  type(thu_space) :: space
  type(thu_options) :: options
  integer :: status, n_elements, n_functions, k
  integer, allocatable :: a(:)
  real(real64), allocatable :: vector(:), matrix(:, :)

  call ribbed_arch()
  call thu_options_new(options, status); call ok()
  call thu_options_set_accuracy(options, 0.25_real64, status); call ok()
  call thu_space_new(mesh, space, status, options); call ok()
  call thu_options_free(options)
  call thu_refine(space, [2, 3], status); call ok()
  call thu_space_size(space, n_elements=n_elements, n_functions=n_functions, status=status); call ok()
  call supports()
  call locations()
  call recovery()
  call loads()
  call triangles()
  call periodic()
  call ranges()
  call progress()
  call reports()

  call thu_space_free(space)
  call thu_mesh_free(mesh)

contains

  subroutine ok()
    if (status /= THU_OK) then
      write (error_unit, *) thu_last_error()
      error stop 'a call failed'
    end if
  end subroutine

  subroutine put(label, values)
    character(*), intent(in) :: label
    integer, intent(in) :: values(:)
    integer :: i

    if (size(values) > 0) print '(a, 1x, i0)', (label, values(i), i=1, size(values))
  end subroutine

  subroutine put_reals(label, values)
    character(*), intent(in) :: label
    real(real64), intent(in) :: values(:)
    integer :: i

    if (size(values) > 0) print '(a, 1x, i0)', (label, transfer(values(i), 0_int64), i=1, size(values))
  end subroutine

  function ramp(count)
    integer, intent(in) :: count
    real(real64) :: ramp(count)
    integer :: i

    ramp = (mod(7*[(i, i=0, count - 1)], 13) + 1)/16.0_real64
  end function

  function table(rows, columns)
    integer, intent(in) :: rows, columns
    real(real64), allocatable :: table(:, :)

    table = reshape(ramp(rows*columns), [rows, columns])
  end function

  subroutine ribbed_arch()
    real(real64), parameter :: heights(0:4) = [real(real64) :: 0, 0.375, 0.5, 0.375, 0]
    integer, parameter :: firsts(8) = [1, 2, 3, 4, 6, 7, 8, 9]
    type(thu_mesh_options) :: reading
    integer :: i, j, tag

    matrix = reshape([real(real64) :: ((i, j, heights(i), i=0, 4), j=0, 2), (2, j, 1.5, j=0, 2)], [3, 18])
    call thu_mesh_options_new(reading, status); call ok()
    call thu_mesh_options_set_crease_angle(reading, 40.0_real64, status); call ok()
    call thu_mesh_new_with(reading, matrix, &
        reshape([(firsts(k) + [0, 1, 6, 5], k=1, 8), 3, 8, 17, 16, 8, 13, 18, 17], [4, 10]), mesh, status); call ok()
    call thu_mesh_options_free(reading)
    call thu_mesh_add_tag(mesh, 'support', tag, status); call ok()
    call thu_mesh_extend_tag(mesh, tag, status, points=[1], edges=reshape([3, 8, 8, 13], [2, 2])); call ok()
  end subroutine

  subroutine supports()
    integer :: count

    call thu_support_functions(space, 1, THU_TRACE_VALUE_OR_SLOPE, a, status); call ok()
    call put('support_functions', a - 1)
    call thu_support_points(space, 1, 4, matrix, vector, status); call ok()
    call put_reals('support_points', [matrix, vector])
    count = size(vector)
    vector = ramp(n_functions)
    call thu_support_fit(space, 1, 4, ramp(count), vector, status); call ok()
    matrix = table(2, n_functions)
    call thu_support_fit(space, 1, 4, table(2, count), matrix, status); call ok()
    call put_reals('support_fit', [vector, matrix])
  end subroutine

  subroutine locations()
    real(real64), parameter :: far = 1.5e308_real64

    call thu_space_locate_each(space, reshape([real(real64) :: 1, 1, 1, far, far, 0, 3, 0.5, 0], [3, 3]), &
        a, matrix, vector, status); call ok()
    call put('space_locate_each', a - 1)
    call put_reals('space_locate_each', [matrix, vector])
  end subroutine

  subroutine recovery()
    real(real64), parameter :: uv(2, 2) = reshape([real(real64) :: 0, 0.25, 1, 0.5], [2, 2])
    real(real64), allocatable :: errors(:)
    type(thu_fields) :: fields
    integer :: n

    n = 16*n_elements
    call thu_space_recover(space, 4, ramp(n), vector, status); call ok()
    call put_reals('space_recover', vector)
    call thu_space_estimate(space, 4, ramp(n), vector, errors, status); call ok()
    call put_reals('space_estimate', errors)
    call thu_space_interpolate(space, 4, ramp(n), [4, 1], uv, vector, status); call ok()
    call put_reals('space_interpolate', vector)
    call thu_space_recover(space, 4, table(2, n), matrix, status); call ok()
    call put_reals('space_recover', [matrix])
    call thu_space_estimate(space, 4, table(2, n), matrix, errors, status, reshape([real(real64) :: 2, 1, 1, 3], [2, 2]))
    call ok()
    call put_reals('space_estimate', errors)
    call thu_space_interpolate(space, 4, table(2, n), [4, 1], uv, matrix, status); call ok()
    call put_reals('space_interpolate', [matrix])
    call thu_fields_new(fields, status); call ok()
    call thu_fields_add_point_data(fields, 'a', 4, ramp(n), status); call ok()
    call thu_fields_add_point_data(fields, 'b', 4, table(2, n), status); call ok()
    call thu_write_vtu(space, 'recovered.vtu', status, fields); call ok()
    call thu_fields_free(fields)
  end subroutine

  subroutine loads()
    real(real64), allocatable :: normals(:, :)

    call thu_load_points(space, 1, THU_LOAD_LINES, 3, matrix, vector, normals, status); call ok()
    call put_reals('load_points', [matrix, vector, normals])
    call thu_load_vector(space, THU_WHOLE_BOUNDARY, THU_LOAD_FACES, 1, ramp(n_elements), vector, status); call ok()
    call thu_load_vector(space, 1, THU_LOAD_LINES, 3, normals, matrix, status); call ok()
    call put_reals('load_vector', [vector, matrix])
    call thu_space_ordering(space, a, status); call ok()
    call put('space_ordering', a - 1)
  end subroutine

  subroutine triangles()
    type(thu_mesh_options) :: pairing
    type(thu_mesh) :: paired
    integer, allocatable :: quads(:, :)

    call thu_mesh_options_new(pairing, status); call ok()
    call thu_mesh_options_set_pair_triangles(pairing, .true., status); call ok()
    call thu_mesh_options_add_tag(pairing, 'right', status, [3, 4], reshape([3, 6], [2, 1]), [4]); call ok()
    call thu_mesh_from_polygons_with(pairing, reshape([real(real64) :: 0, 0, 1, 0, 2, 0, 0, 1, 1, 1, 2, 1], [2, 6]), &
        [1, 4, 7, 10, 13], [1, 2, 5, 1, 5, 4, 2, 3, 5, 3, 6, 5], paired, status); call ok()
    call thu_mesh_quads(paired, quads, status); call ok()
    call put('mesh_quads', [quads] - 1)
    call thu_mesh_tag_faces(paired, 1, a, status); call ok()
    call put('mesh_tag_faces', a - 1)
    call thu_mesh_tag_points(paired, 1, a, status); call ok()
    call put('mesh_tag_points', a - 1)
    call thu_mesh_options_free(pairing)
    call thu_mesh_free(paired)
  end subroutine

  subroutine periodic()
    type(thu_mesh_options) :: joining
    type(thu_mesh) :: cell
    type(thu_space) :: on_cell
    real(real64), allocatable :: corners(:, :, :)

    call thu_mesh_options_new(joining, status); call ok()
    call thu_mesh_options_set_file_periods(joining, .false., status); call ok()
    call thu_mesh_options_set_periods(joining, reshape([real(real64) :: 4, 0], [2, 1]), status); call ok()
    call thu_mesh_new_with(joining, reshape([real(real64) :: (k, 0, k, 1, k=0, 4)], [2, 10]), &
        reshape([(2*k + [1, 3, 4, 2], k=0, 3)], [4, 4]), cell, status); call ok()
    call thu_mesh_periods(cell, matrix, status); call ok()
    call put_reals('mesh_periods', [matrix])
    call thu_mesh_quad_points(cell, corners, status); call ok()
    call put_reals('mesh_quad_points', [corners])
    call thu_space_new(cell, on_cell, status); call ok()
    call thu_element_control_points(on_cell, 4, matrix, status); call ok()
    call put_reals('element_control_points', [matrix])
    call thu_space_free(on_cell)
    call thu_mesh_free(cell)
    call thu_mesh_options_free(joining)
  end subroutine

  subroutine ranges()
    type(thu_rule) :: rule
    integer(int64), allocatable :: offsets(:)
    real(real64), allocatable :: values(:, :, :), points(:, :, :)

    call thu_rule_gauss(2, rule, status); call ok()
    call thu_range_values(space, 2, 3, rule, THU_ORDER_GRADIENT, offsets, a, values, status); call ok()
    call put('range_values', [int(offsets) - 1, a - 1])
    call put_reals('range_values', [values])
    call thu_range_shapes(space, 2, 3, rule, THU_ORDER_GRADIENT, offsets, a, values, points, matrix, status); call ok()
    call put('range_shapes', a - 1)
    call put_reals('range_shapes', [values, points, matrix])
    call thu_rule_free(rule)
  end subroutine

  subroutine progress()
    integer, target :: seen

    call thu_progress_set(c_funloc(stop_at_once), c_loc(seen), status); call ok()
    call thu_space_refit(space, status)
    call put('progress_set', [seen, status])
    call thu_progress_set(c_null_funptr, c_null_ptr, status); call ok()
  end subroutine

  subroutine reports()
    character(:), allocatable :: text
    integer, allocatable :: sides(:)
    integer :: reason
    logical :: settled
    real(real64) :: error

    call thu_space_shape_report(space, text, status); call ok()
    call put('space_shape_report', [len(text)])
    call thu_space_shape_points(space, matrix, a, sides, status); call ok()
    call thu_space_fit_shape(space, table(3, size(a)), error, status); call ok()
    call thu_space_fit_report(space, reason, error, settled, a, status); call ok()
    call put('space_fit_report', [a - 1, reason, merge(1, 0, settled)])
    call put_reals('space_fit_report', [error])
    call thu_space_keep_shape(space, .true., status); call ok()
    call thu_space_refit(space, status); call ok()
    call thu_write_step(space, 'kept.step', 'in', status); call ok()
  end subroutine
end program
