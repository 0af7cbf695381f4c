! The twin of twins/tour.c, through the module alone. It prints ids less one.
program tour
  use, intrinsic :: iso_fortran_env, only: error_unit, int8, int64, real64
  use thu
  implicit none

  type(thu_space) :: space, coarse
  integer :: status, dim, n_elements, n_functions, n, got(6), k
  integer, allocatable :: a(:), b(:)
  integer(int64), allocatable :: longs(:)
  real(real64), allocatable :: vector(:), matrix(:, :)
  character(500) :: path

  call get_command_argument(1, path)
  call thu_version(got(1), got(2), got(3), status); call ok()
  call put('version', got(:3))
  call thu_set_message_base(0, n, status); call ok()
  call thu_set_last_error('a message', status); call ok()
  call put(thu_last_error(), [n])
  call meshes()
  call rules()

  call star()
  call thu_refine_uniform(space, status); call ok()
  call thu_refine_uniform(space, status); call ok()
  call thu_space_clone(space, coarse, status); call ok()
  call adapt()
  call operators()
  call shapes()
  call thu_tag_elements(space, 1, a, status); call ok()
  call put('tag_elements', a - 1)
  call boundary(2)
  call boundary(THU_WHOLE_BOUNDARY)
  call fields()
  call partitions()
  call files()
  call move()

  call show_space(coarse)
  call thu_coarsen(coarse, [(k, k=1, n_elements)], status); call ok()
  call show_space(coarse)
  call thu_space_free(coarse)
  call thu_space_free(space)

contains

  subroutine ok()
    if (status == THU_OK) return
    write (error_unit, '(a)') thu_last_error()
    error stop
  end subroutine

  subroutine put_longs(label, values)
    character(*), intent(in) :: label
    integer(int64), intent(in) :: values(:)
    integer :: i

    do i = 1, size(values)
      print '(a, 1x, i0)', label, values(i)
    end do
  end subroutine

  subroutine put(label, values)
    character(*), intent(in) :: label
    integer, intent(in) :: values(:)

    call put_longs(label, int(values, int64))
  end subroutine

  subroutine put_reals(label, values)
    character(*), intent(in) :: label
    real(real64), intent(in) :: values(:)

    call put_longs(label, transfer(values, 0_int64, size(values)))
  end subroutine

  function ramp(length)
    integer, intent(in) :: length
    real(real64) :: ramp(length)
    integer :: i

    ramp = [((mod(7*i, 13) + 1)/16.0_real64, i=0, length - 1)]
  end function

  function table(rows, columns)
    integer, intent(in) :: rows, columns
    real(real64) :: table(rows, columns)

    table = reshape(ramp(rows*columns), [rows, columns])
  end function

  subroutine show_mesh(mesh)
    type(thu_mesh), intent(inout) :: mesh
    integer, allocatable :: quads(:, :)
    character(:), allocatable :: text
    integer :: repair, tag, n_tags

    call thu_mesh_size(mesh, got(1), got(2), got(3), status); call ok()
    call thu_mesh_input_size(mesh, got(4), got(5), status); call ok()
    call put('mesh_size', got(:5))
    call thu_mesh_points(mesh, matrix, status); call ok()
    call put_reals('mesh_points', [matrix])
    call thu_mesh_quads(mesh, quads, status); call ok()
    call put('mesh_quads', [quads] - 1)
    do repair = THU_REPAIR_FLIPPED_FACES, THU_REPAIR_SEAM_EDGES
      call thu_mesh_repair_count(mesh, repair, n, status); call ok()
      call put('mesh_repair_count', [n])
    end do
    call thu_mesh_repair_report(mesh, text, status); call ok()
    print '(3a)', '[', text, ']'
    call thu_mesh_seams(mesh, a, b, status); call ok()
    call put('mesh_seams', [a, b] - 1)
    call thu_mesh_input_faces(mesh, a, status); call ok()
    call put('mesh_input_faces', a - 1)
    call thu_mesh_input_points(mesh, a, status); call ok()
    call put('mesh_input_points', a - 1)
    call thu_mesh_points_of_input(mesh, a, status); call ok()
    call put('mesh_points_of_input', a - 1)
    call thu_mesh_quads_of_input(mesh, 2, a, status); call ok()
    call put('mesh_quads_of_input', a - 1)
    call thu_mesh_node_ids(mesh, longs, status); call ok()
    call put_longs('mesh_node_ids', longs)
    call thu_mesh_element_ids(mesh, longs, status); call ok()
    call put_longs('mesh_element_ids', longs)
    call thu_mesh_tag_count(mesh, n_tags, status); call ok()
    do tag = 1, n_tags
      call thu_mesh_tag_name(mesh, tag, text, status); call ok()
      call thu_mesh_find_tag(mesh, text//'   ', n, status); call ok()
      call put(text, [n - 1])
      call thu_mesh_tag_faces(mesh, tag, a, status); call ok()
      call put('mesh_tag_faces', a - 1)
      call thu_mesh_tag_edges(mesh, tag, a, b, status); call ok()
      call put('mesh_tag_edges', [a, b] - 1)
    end do
    call thu_mesh_free(mesh)
  end subroutine

  subroutine meshes()
    real(real64), parameter :: points(2, 8) = &
        reshape([real(real64) :: 0, 0, 1, 0, 1, 1, 0, 1, 9, 9, 1, 0, 2, 0.5, 1, 1], [2, 8])
    integer, parameter :: vertices(7) = [1, 2, 3, 4, 6, 8, 7]
    type(thu_mesh) :: mesh

    call thu_mesh_from_polygons(points, [1, 5, 8], vertices, mesh, status); call ok()
    call show_mesh(mesh)
    call thu_mesh_from_polygons(points, [integer(int64) :: 1, 5, 8], vertices, mesh, status, 1e-9_real64)
    call ok()
    call show_mesh(mesh)
    call thu_mesh_read(path, mesh, status); call ok()
    call thu_mesh_find_node(mesh, 17_int64, n, status); call ok()
    call put('mesh_find_node', [n - 1])
    call thu_mesh_find_element(mesh, 15_int64, a, status); call ok()
    call put('mesh_find_element', a - 1)
    call show_mesh(mesh)
    call thu_mesh_read_welded(path, 1e-9_real64, mesh, status); call ok()
    call show_mesh(mesh)
  end subroutine

  subroutine show_rule(rule)
    type(thu_rule), intent(inout) :: rule

    call thu_rule_size(rule, n, status); call ok()
    call put('rule_size', [n])
    call thu_rule_points(rule, matrix, vector, status); call ok()
    call put_reals('rule_points', [matrix, vector])
    call thu_rule_free(rule)
  end subroutine

  subroutine rules()
    type(thu_rule) :: rule
    real(real64) :: weights(4)

    weights = ramp(4)
    call thu_rule_gauss_side(2, 3, 0.75_real64, 0.25_real64, rule, status); call ok()
    call show_rule(rule)
    call thu_rule_new(table(2, 3), rule, status); call ok()
    call show_rule(rule)
    call thu_rule_new_side(4, ramp(3), rule, status); call ok()
    call show_rule(rule)
    call thu_rule_new(table(2, 3), rule, status, weights(2:)); call ok()
    call show_rule(rule)
    call thu_rule_new_side(4, ramp(3), rule, status, weights(2:)); call ok()
    call show_rule(rule)
  end subroutine

  !> Also sets dim, n_elements and n_functions.
  subroutine show_space(shown)
    type(thu_space), intent(in) :: shown
    integer(int64) :: revision, checksum

    call thu_space_size(shown, dim, n_elements, n_functions, n, status); call ok()
    call put('space_size', [dim, n_elements, n_functions, n])
    call thu_space_revision(shown, revision, status); call ok()
    call thu_space_checksum(shown, checksum, status); call ok()
    call put_longs('revision_and_checksum', [revision, checksum])
    call thu_last_report(shown, got(1), got(2), got(3), got(4), status); call ok()
    call put('last_report', got(:4))
  end subroutine

  subroutine star()
    real(real64), parameter :: points(2, 11) = reshape([real(real64) :: 0, 0, 2, 0, 0.5, 2, -1.5, 1.25, &
        -1.5, -1.25, 0.5, -2, 1.75, 1.75, -0.75, 2.5, -2.5, 0, -0.75, -2.5, 1.75, -1.75], [2, 11])
    integer, parameter :: quads(4, 5) = &
        reshape([1, 2, 7, 3, 1, 3, 8, 4, 1, 4, 9, 5, 1, 5, 10, 6, 1, 6, 11, 2], [4, 5])
    type(thu_mesh) :: mesh
    type(thu_options) :: options

    call thu_mesh_new(points, quads, mesh, status); call ok()
    call thu_mesh_add_tag(mesh, 'inside', got(1), status, faces=[2, 4]); call ok()
    call thu_mesh_add_tag(mesh, 'rim', got(2), status, edges=reshape([2, 7, 3, 7], [2, 2])); call ok()
    call put('mesh_add_tag', got(:2) - 1)
    call thu_space_new(mesh, space, status); call ok()
    call show_space(space)
    call thu_space_free(space)

    call thu_options_new(options, status); call ok()
    call thu_options_set_beta(options, 0.375_real64, status); call ok()
    call thu_options_set_corner_angle(options, 50.0_real64, status); call ok()
    call thu_options_set_corner(options, 2, .true., status); call ok()
    call thu_options_set_geometry(options, THU_GEOMETRY_INTERPOLATE, status); call ok()
    call thu_options_set_grading(options, 4, status); call ok()
    call thu_options_set_max_elements(options, 5000, status); call ok()
    call thu_options_set_threads(options, 2, status); call ok()
    call thu_space_new(mesh, space, status, options); call ok()
    call thu_options_free(options)
    call thu_mesh_free(mesh)
    call thu_space_set_threads(space, 1, status); call ok()
    call thu_space_set_vector_code(space, .false., status); call ok()
    call thu_space_mesh(space, mesh, status); call ok()
    call show_mesh(mesh)
  end subroutine

  subroutine adapt()
    call thu_refine_vertices(space, [1], status); call ok()
    call show_space(space)
    call thu_refine(space, [4, 41, 4], status); call ok()
    call show_space(space)
    call thu_refine_rings(space, [71], status, corners=[3]); call ok()
    call show_space(space)
    call thu_refine_rings(space, [31], status); call ok()
    call show_space(space)
    call thu_refine_supports(space, [5], status); call ok()
    call show_space(space)
    call thu_space_check(space, status); call ok()
    call thu_extraordinary_vertices(space, a, status); call ok()
    call put('extraordinary_vertices', a - 1)
    call thu_mark_dorfler(ramp(20), 0.5_real64, a, status); call ok()
    call put('mark_dorfler', a - 1)
  end subroutine

  subroutine operators()
    integer :: functions(100), e, f
    real(real64) :: coefficients(16, 100)

    do e = 1, n_elements
      call thu_element_extraction(space, e, n, functions, coefficients, status); call ok()
      call put('element_functions', [n])
      call put('element_extraction', functions(:n) - 1)
      call put_reals('element_extraction', [coefficients(:, :n)])
      call thu_element_address(space, e, got(1), got(2), got(3), got(4), got(5), status); call ok()
      call thu_element_kind(space, e, got(6), status); call ok()
      call put('element_address_and_kind', got - [1, 0, 1, 1, 0, 0])
      call thu_element_neighbours(space, e, mod(e - 1, 4) + 1, a, b, matrix, status); call ok()
      call put('element_neighbours', [a, b] - 1)
      call put_reals('element_neighbours', [matrix])
    end do
    do f = 1, n_functions, 7
      call thu_function_info(space, f, got(1), got(2), status); call ok()
      call put('function_info', got(:2))
      call thu_function_support(space, f, a, status); call ok()
      call put('function_support', a - 1)
    end do
    call thu_sparsity(space, 2, longs, a, status); call ok()
    call put('sparsity', [int(longs), a] - 1)
    call thu_range_extraction(space, 3, 3, longs, a, matrix, status); call ok()
    call put('range_extraction', [int(longs), a] - 1)
    call put_reals('range_extraction', [matrix])
    call thu_distinct_operators(space, a, b, status); call ok()
    call put('distinct_operators', [a, b] - 1)
    call thu_colouring(space, n, a, status); call ok()
    call put('n_colours', [n])
    call put('colouring', a - 1)
  end subroutine

  !> Most arrays here are passed as sections that are not contiguous.
  subroutine shapes()
    integer, parameter :: derivatives(0:2, 2:3) = reshape([1, 3, 6, 1, 4, 10], [3, 2])
    type(thu_rule) :: rule, side
    integer :: functions(100), e, order
    real(real64) :: values(4, 10, 100), points(3, 4), weights(2, 4), first(3, 2, 4), second(3, 3, 4)

    call thu_rule_gauss(2, rule, status); call ok()
    call thu_rule_gauss_side(3, 3, 0.0_real64, 1.0_real64, side, status); call ok()
    do e = 1, n_elements, 19
      order = mod(e - 1, 3)
      k = derivatives(order, 2)
      call thu_element_values(space, e, rule, order, n, functions, values(:, :k, :), status); call ok()
      call put('element_values', functions(:n) - 1)
      call put_reals('element_values', [values(:, :k, :n)])
      k = derivatives(order, dim)
      call thu_element_shapes(space, e, rule, order, n, functions, values(:, :k, :), points(:dim, :), &
          weights(1, :), status); call ok()
      call put('element_shapes', functions(:n) - 1)
      call put_reals('element_shapes', [values(:, :k, :n), points(:dim, :), weights(1, :)])
      call thu_element_geometry(space, e, rule, points(:dim, :), first(:dim, :, :), second(:dim, :, :), &
          weights(1, :), weights(2, :), status); call ok()
      call put_reals('element_geometry', &
          [points(:dim, :), first(:dim, :, :), second(:dim, :, :), weights(1, :), weights(2, :)])
      call thu_element_surface(space, e, rule, points, first(:, 1, :), second(:, 1, :), status); call ok()
      call put_reals('element_surface', [points, first(:, 1, :), second(:, 1, :)])
      call thu_side_normals(space, e, side, points(:dim, :), status); call ok()
      call put_reals('side_normals', [points(:dim, :3)])
    end do
    call thu_rule_free(rule)
    call thu_rule_free(side)
  end subroutine

  subroutine boundary(tag)
    integer, intent(in) :: tag

    call thu_boundary_sides(space, tag, a, b, status); call ok()
    call put('boundary_sides', [a, b] - 1)
    call thu_boundary_functions(space, tag, THU_TRACE_VALUE, a, status); call ok()
    call thu_boundary_functions(space, tag, THU_TRACE_VALUE_OR_SLOPE, b, status); call ok()
    call put('boundary_functions', [a, b] - 1)
    call thu_boundary_points(space, tag, 4, matrix, vector, status); call ok()
    call put_reals('boundary_points', [matrix, vector])
    n = size(vector)
    vector = ramp(n_functions)
    call thu_boundary_fit(space, tag, 4, ramp(n), vector, status); call ok()
    matrix = table(2, n_functions)
    call thu_boundary_fit(space, tag, 4, table(2, n), matrix, status); call ok()
    call put_reals('boundary_fit', [vector, matrix])
  end subroutine

  subroutine fields()
    real(real64), allocatable :: points(:, :), cube(:, :, :)
    integer :: n_coarse

    call thu_space_size(coarse, n_functions=n_coarse, status=status); call ok()
    call thu_prolongation(coarse, space, longs, a, vector, status); call ok()
    call put('prolongation', [int(longs), a] - 1)
    call put_reals('prolongation', vector)
    call thu_element_origins(coarse, space, a, matrix, status); call ok()
    call put('element_origins', a - 1)
    call put_reals('element_origins', [matrix])
    call thu_anchors(space, a, matrix, points, status); call ok()
    call put('anchors', a - 1)
    call put_reals('anchors', [matrix, points])
    points = reshape([real(real64) :: 0.5, 0.25, -1, 1, 7, 7], [2, 3])
    call thu_locate(space, points, a, matrix, vector, status); call ok()
    call put('locate', a - 1)
    call put_reals('locate', [matrix, vector])
    call thu_quadrature_points(space, 4, matrix, vector, status); call ok()
    call put_reals('quadrature_points', [matrix, vector])
    n = size(vector)

    call thu_transfer(coarse, space, ramp(n_coarse), vector, status); call ok()
    call put_reals('transfer', vector)
    call thu_project_field(space, coarse, ramp(n_functions), vector, status); call ok()
    call put_reals('project_field', vector)
    call thu_project(space, 4, ramp(n), vector, status); call ok()
    call put_reals('project', vector)
    call thu_evaluate(space, ramp(n_functions), THU_ORDER_GRADIENT, [10, 1], table(2, 2), matrix, status)
    call ok()
    call put_reals('evaluate', [matrix])

    call thu_transfer(coarse, space, table(2, n_coarse), matrix, status); call ok()
    call put_reals('transfer', [matrix])
    call thu_project_field(space, coarse, table(2, n_functions), matrix, status); call ok()
    call put_reals('project_field', [matrix])
    call thu_project(space, 4, table(2, n), matrix, status); call ok()
    call put_reals('project', [matrix])
    call thu_evaluate(space, table(2, n_functions), THU_ORDER_GRADIENT, [10, 1], table(2, 2), cube, status)
    call ok()
    call put_reals('evaluate', [cube(1:3, 1:2, 1:2)])
  end subroutine

  subroutine show_partition(partition)
    type(thu_partition), intent(inout) :: partition

    call thu_partition_parts(partition, a, status); call ok()
    call put('partition_parts', a - 1)
    call thu_partition_rows(partition, a, status); call ok()
    call put('partition_rows', a - 1)
    call thu_partition_range(partition, 2, got(1), got(2), status); call ok()
    call put('partition_range', [got(1) - 1, got(2)])
    call thu_partition_elements(partition, 2, a, status); call ok()
    call put('partition_elements', a - 1)
    call thu_partition_owned(partition, 2, a, status); call ok()
    call put('partition_owned', a - 1)
    call thu_partition_ghosts(partition, 2, a, status); call ok()
    call put('partition_ghosts', a - 1)
    call thu_partition_row_lengths(partition, 2, a, b, status); call ok()
    call put('partition_row_lengths', [a, b])
    call thu_partition_free(partition)
  end subroutine

  subroutine partitions()
    type(thu_partition) :: partition
    integer :: e

    call thu_partition_new(space, 3, partition, status); call ok()
    call show_partition(partition)
    call thu_partition_new(space, 3, partition, status, ramp(n_elements)); call ok()
    call show_partition(partition)
    call thu_partition_from_parts(space, 2, [(mod(e/10, 2) + 1, e=0, n_elements - 1)], partition, status)
    call ok()
    call show_partition(partition)
  end subroutine

  subroutine files()
    type(thu_fields) :: results
    type(thu_space) :: loaded
    integer(int8), allocatable :: bytes(:)

    call thu_fields_new(results, status); call ok()
    call thu_fields_add_field(results, 'u', ramp(n_functions), status); call ok()
    call thu_fields_add_field(results, 'v', table(2, n_functions), status); call ok()
    call thu_fields_add_element_data(results, 'p', ramp(n_elements), status); call ok()
    call thu_fields_add_element_data(results, 'q', table(3, n_elements), status); call ok()
    call thu_write_vtu(space, 'results.vtu', status, results); call ok()
    call thu_fields_free(results)
    call thu_write_vtu(space, 'bare.vtu', status); call ok()
    call thu_write_iga(space, 'space.iga', THU_IGA_SURFACE, status); call ok()
    call thu_write_bext(space, 'space.bext', a, status); call ok()
    call put('write_bext', a - 1)
    call thu_space_save(space, 'space.thu', status); call ok()
    call thu_space_load('space.thu', loaded, status); call ok()
    call show_space(loaded)
    call thu_space_free(loaded)
    call thu_space_save_buffer(space, bytes, status); call ok()
    call put('space_save_buffer', [size(bytes)])
    call thu_space_load_buffer(bytes, loaded, status); call ok()
    call show_space(loaded)
    call thu_space_free(loaded)
  end subroutine

  subroutine move()
    real(real64) :: lifted(3, n_functions)

    call thu_control_points(space, matrix, status); call ok()
    lifted(:2, :) = matrix
    lifted(3, :) = matrix(1, :)*matrix(2, :)
    call thu_set_control_points(space, lifted, status); call ok()
    call show_space(space)
    call shapes()
    call thu_set_control_points(space, table(2, n_functions), status); call ok()
    call thu_folded_elements(space, a, status); call ok()
    call put('folded_elements', a - 1)
  end subroutine
end program
