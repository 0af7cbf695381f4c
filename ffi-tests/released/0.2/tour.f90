! The twin of twins/tour.c, through the module alone. It prints ids less one.
program tour
  use, intrinsic :: iso_fortran_env, only: error_unit, int64, real64
  use thu
  implicit none

  type(thu_mesh) :: mesh
  type(thu_space) :: space
  integer :: status, n_elements, n_functions, n, k
  integer, allocatable :: a(:), b(:)
  integer(int64), allocatable :: offsets(:)
  real(real64), allocatable :: vector(:), matrix(:, :), cube(:, :, :)

  call meshes()

  call ribbed_plate()
  call thu_space_new(mesh, space, status); call ok()
  call thu_refine_uniform(space, status); call ok()
  call show_size()
  call thu_refine(space, [1, 2, 3, 4, 6, 18], status); call ok()
  call show_step()
  call creases()
  call cells()
  call nodes()
  call thu_coarsen(space, [(k, k=1, 16)], status); call ok()
  call show_step()
  call thu_space_free(space)

  call accuracy()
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

  subroutine show_mesh()
    integer, allocatable :: quads(:, :)

    call thu_mesh_points(mesh, matrix, status); call ok()
    call put_reals('mesh_points', [matrix])
    call thu_mesh_quads(mesh, quads, status); call ok()
    call put('mesh_quads', [quads] - 1)
    do k = THU_REPAIR_WELDED_POINTS, THU_REPAIR_LEFT_OUT_OTHERS
      call thu_mesh_repair_count(mesh, k, n, status); call ok()
      call put('mesh_repair_count', [n])
    end do
    call thu_mesh_free(mesh)
  end subroutine

  subroutine meshes()
    real(real64), parameter :: points(3, 8) = reshape([real(real64) :: 0, 5, 0, 1, 5, 0, 1, 5, 1, 0, 5, 1, &
        0.5, 5, -0.125, 1, 5, 0, 2, 5, 0.5, 1, 5, 1], [3, 8])
    type(thu_mesh_options) :: options
    character(500) :: path

    call thu_mesh_options_new(options, status); call ok()
    call thu_mesh_options_set_weld(options, 1e-9_real64, status); call ok()
    call thu_mesh_options_set_flatten(options, .true., status); call ok()
    call thu_mesh_options_add_midsides(options, reshape([1, 2, 5], [3, 1]), status); call ok()
    call thu_mesh_options_add_creases(options, reshape([2, 3], [2, 1]), status); call ok()
    call thu_mesh_from_polygons_with(options, points, [1, 5, 8], [1, 2, 3, 4, 6, 7, 8], mesh, status); call ok()
    call show_mesh()
    call thu_mesh_options_free(options)

    call get_command_argument(1, path)
    call thu_mesh_options_new(options, status); call ok()
    call thu_mesh_options_set_skip_solids(options, .true., status); call ok()
    call thu_mesh_options_add_crease_tag(options, 'web', status); call ok()
    call thu_mesh_read_with(options, path, mesh, status); call ok()
    call show_mesh()
    call thu_mesh_options_select_tag(options, 'web', status); call ok()
    call thu_mesh_read_with(options, path, mesh, status); call ok()
    call show_mesh()
    call thu_mesh_options_free(options)
  end subroutine

  subroutine show_size()
    call thu_space_size(space, n_elements=n_elements, n_functions=n_functions, status=status); call ok()
    call put('space_size', [n_elements, n_functions])
  end subroutine

  subroutine ribbed_plate()
    real(real64), parameter :: points(3, 11) = reshape([real(real64) :: 0, 0, 0, 1, 0, 0, 2, 0, 0, &
        0, 1, 0.125, 1, 1, 0, 2, 1, 0, 0, 2, 0, 1, 2, 0, 2, 2, 0, 1, 0, 1, 1, 1, 1], [3, 11])
    integer, parameter :: quads(4, 5) = &
        reshape([1, 2, 5, 4, 2, 3, 6, 5, 4, 5, 8, 7, 5, 6, 9, 8, 2, 5, 11, 10], [4, 5])
    type(thu_mesh_options) :: options
    integer :: tag

    call thu_mesh_options_new(options, status); call ok()
    call thu_mesh_options_set_crease_angle(options, 40.0_real64, status); call ok()
    call thu_mesh_new_with(options, points, quads, mesh, status); call ok()
    call thu_mesh_options_free(options)
    call thu_mesh_add_tag(mesh, 'line', tag, status); call ok()
    call thu_mesh_extend_tag(mesh, tag, status, points=[11, 3], edges=reshape([4, 5, 5, 6], [2, 2])); call ok()
    call thu_mesh_tag_points(mesh, tag, a, status); call ok()
    call put('mesh_tag_points', a - 1)
    call thu_mesh_tag_inner_edges(mesh, tag, a, b, status); call ok()
    call put('mesh_tag_inner_edges', [a, b] - 1)
  end subroutine

  subroutine show_cells(made)
    type(thu_cells), intent(inout) :: made
    integer :: dim, n_cells, functions(100)
    real(real64) :: coefficients(16, 100)

    call thu_cells_size(made, dim, n_cells, n, status); call ok()
    call put('cells_size', [dim, n_cells, n])
    call thu_cells_extraction(made, 2, n, functions, coefficients, status); call ok()
    call put('cells_extraction', functions(:n) - 1)
    call put_reals('cells_extraction', [coefficients(:, :n)])
    call thu_cells_matrix(made, 2, 2, offsets, a, vector, status); call ok()
    call put('cells_matrix', [int(offsets), a] - 1)
    call put_reals('cells_matrix', vector)
    call thu_cells_points(made, cube, status); call ok()
    call put_reals('cells_points', [cube(1:dim, 1:16, 1:n_cells)])
    call thu_cells_local_points(made, matrix, cube, status); call ok()
    call put_reals('cells_local_points', [matrix, cube])
    call thu_cells_gather(made, ramp(n_functions), matrix, status); call ok()
    call put_reals('cells_gather', [matrix])
    call thu_cells_scatter(made, table(16, n_cells), vector, status); call ok()
    call put_reals('cells_scatter', vector)
    call thu_cells_gather(made, table(2, n_functions), cube, status); call ok()
    call put_reals('cells_gather', [cube(1:2, 1:16, 1:n_cells)])
    call thu_cells_scatter(made, reshape(ramp(32*n_cells), [2, 16, n_cells]), matrix, status); call ok()
    call put_reals('cells_scatter', [matrix])
    call thu_cells_free(made)
  end subroutine

  subroutine cells()
    type(thu_cells) :: made
    integer :: none(0)

    call thu_cells_new(space, THU_BASIS_BERNSTEIN, made, status); call ok()
    call show_cells(made)
    call thu_cells_new(space, THU_BASIS_GAUSS_LOBATTO, made, status, [(mod(5*k + 3, 16) + 1, k=0, 15)], [5, 1, 8])
    call ok()
    call show_cells(made)
    call thu_cells_new(space, THU_BASIS_EQUISPACED, made, status, elements=none); call ok()
    call thu_cells_size(made, n_cells=n, status=status); call ok()
    call put('no_cells', [n])
    call thu_cells_free(made)
    call thu_hanging_sides(space, a, b, status); call ok()
    call put('hanging_sides', [a, b] - 1)
  end subroutine

  subroutine creases()
    integer, allocatable :: elements(:), sides(:)
    logical, allocatable :: run_ons(:)

    call thu_crease_sides(space, elements, sides, run_ons, status); call ok()
    call put('crease_sides', [elements - 1, sides - 1, merge(1, 0, run_ons)])
    do k = 1, size(elements)
      call thu_element_mates(space, elements(k), sides(k), a, b, matrix, status); call ok()
      call put('element_mates', [a, b] - 1)
      call put_reals('element_mates', [matrix])
    end do
    call thu_space_sheets(space, n, a, status); call ok()
    call put('space_sheets', [n, a - 1])
    call thu_line_sides(space, 1, a, b, status); call ok()
    call put('line_sides', [a, b] - 1)
  end subroutine

  subroutine show_step()
    call thu_space_carry(space, ramp(n_functions), vector, status); call ok()
    call thu_space_carry(space, table(2, n_functions), matrix, status); call ok()
    call show_size()
    call put_reals('space_carry', [vector, matrix])
    call thu_space_kept_functions(space, a, status); call ok()
    call put('space_kept_functions', a - 1)
    call thu_space_kept_elements(space, a, status); call ok()
    call put('space_kept_elements', a - 1)
  end subroutine

  subroutine nodes()
    call thu_node_locate(space, [11, 5, 3], a, matrix, vector, status); call ok()
    call put('node_locate', a - 1)
    call put_reals('node_locate', [matrix, vector])
    call thu_node_rows(space, [11, 5, 3], offsets, a, vector, status); call ok()
    call put('node_rows', [int(offsets), a] - 1)
    call put_reals('node_rows', vector)
    call thu_node_fit(space, ramp(11), .false., vector, status); call ok()
    call thu_node_fit(space, table(2, 11), .true., matrix, status); call ok()
    call put_reals('node_fit', [vector, matrix])
    call thu_space_lumped_mass(space, 4, vector, status); call ok()
    call put_reals('space_lumped_mass', vector)
    call thu_space_lumped_mass(space, 5, vector, status, ramp(25*n_elements)); call ok()
    call put_reals('space_lumped_mass', vector)
  end subroutine

  subroutine show_geometry()
    real(real64) :: total

    call show_size()
    call thu_control_points(space, matrix, status); call ok()
    call put_reals('control_points', [matrix])
    call thu_space_bending_error(space, total, vector, status); call ok()
    call put_reals('space_bending_error', [total, vector])
  end subroutine

  subroutine accuracy()
    type(thu_options) :: options
    real(real64) :: distance

    call thu_options_new(options, status); call ok()
    call thu_options_set_accuracy(options, 0.25_real64, status); call ok()
    call thu_space_new(mesh, space, status, options); call ok()
    call thu_options_free(options)
    call show_geometry()
    call thu_refine(space, [1], status); call ok()
    call thu_space_refit(space, status); call ok()
    call show_geometry()

    call thu_space_shape_points(space, matrix, a, b, status); call ok()
    call put_reals('space_shape_points', [matrix])
    call put('space_shape_points', [a, b] - 1)
    matrix(3, :) = 0.96875_real64*matrix(3, :)
    call thu_space_fit_shape(space, matrix, distance, status); call ok()
    call put_reals('space_fit_shape', [distance])
    call show_geometry()
    call thu_space_free(space)
  end subroutine
end program
