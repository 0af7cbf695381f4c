! Kirsch's hole: a plate under unit tension along x has the stress 3 at the top of a round hole.
!
! The mesh is a paved quarter of the plate, with a hole of radius 1. Its outer edges get the tractions of the closed
! form. The solver is LAPACK's for bands, so the functions take their rows from thu_space_ordering.
program kirsch
  use, intrinsic :: iso_fortran_env, only: error_unit, real64
  use thu
  implicit none

  integer, parameter :: n_gauss = 4, n_points = n_gauss**2, n_steps = 3
  real(real64), parameter :: nu = 0.3_real64
  !> Plane stress, from (exx, eyy, 2 exy), with a modulus of 1.
  real(real64), parameter :: law(3, 3) = reshape([real(real64) :: 1, nu, 0, nu, 1, 0, 0, 0, (1 - nu)/2], [3, 3])/(1 - nu**2)
  external :: dpbsv

  type(thu_mesh) :: mesh
  type(thu_space) :: space
  type(thu_options) :: options
  character(4096) :: path
  !> Component c of function f is unknown 2*(rows(f) - 1) + c. Entry (i, j) of the matrix is band(1 + i - j, j).
  integer, allocatable :: rows(:)
  real(real64), allocatable :: band(:, :), u(:, :)
  real(real64) :: errors(n_steps)
  integer :: status, step, f, n_elements, n_functions, widest

  call get_command_argument(1, path)
  call thu_mesh_read(path, mesh, status); call check()
  call thu_options_new(options, status); call check()
  call thu_options_set_accuracy(options, 0.05_real64, status); call check()
  call thu_space_new(mesh, space, status, options); call check()

  print '(a)', 'unknowns    band   unordered   stress at the hole'
  do step = 1, n_steps
    if (step > 1) call refine_at_hole()
    call thu_space_size(space, n_elements=n_elements, n_functions=n_functions, max_element_functions=widest, &
        status=status); call check()
    call thu_space_ordering(space, rows, status); call check()
    call solve()
    errors(step) = stress_at_hole()/3 - 1
    print '(2i8, i12, f21.6)', 2*n_functions, size(band, 1), band_width([(f, f=1, n_functions)]), &
        3 + 3*errors(step)
  end do
  if (.not. all(abs(errors(2:)) < abs(errors(:n_steps - 1))/2)) error stop 'the stress does not converge'
  if (.not. abs(errors(n_steps)) < 1e-3_real64) error stop 'the stress is more than 0.1% off'

contains

  subroutine check()
    if (status == THU_OK) return
    write (error_unit, '(2a)') 'kirsch: ', thu_last_error()
    error stop
  end subroutine

  integer function tag(name)
    character(*), intent(in) :: name

    call thu_mesh_find_tag(mesh, name, tag, status); call check()
  end function

  !> Refines within a radius of 2, and fits the hole again.
  subroutine refine_at_hole()
    real(real64), allocatable :: centres(:, :), areas(:)
    integer :: e

    call thu_quadrature_points(space, 1, centres, areas, status); call check()
    call thu_refine(space, pack([(e, e=1, n_elements)], norm2(centres, 1) < 2), status); call check()
    call thu_space_refit(space, status); call check()
  end subroutine

  !> The diagonals from the main one on, if the functions have these rows.
  integer function band_width(rows)
    integer, intent(in) :: rows(:)
    real(real64) :: coefficients(16, widest)
    integer :: e, n, ids(widest)

    band_width = 0
    do e = 1, n_elements
      call thu_element_extraction(space, e, n, ids, coefficients, status); call check()
      band_width = max(band_width, 2*(maxval(rows(ids(:n))) - minval(rows(ids(:n))) + 1))
    end do
  end function

  subroutine assemble()
    real(real64) :: shapes(n_points, 3, widest), weights(n_points), b(3, 2*widest), k(2*widest, 2*widest)
    type(thu_rule) :: rule
    integer :: ids(widest), unknowns(2*widest), e, n, q, i, j

    if (allocated(band)) deallocate (band)
    allocate (band(band_width(rows), 2*n_functions), source=0.0_real64)
    call thu_rule_gauss(n_gauss, rule, status); call check()
    do e = 1, n_elements
      call thu_element_shapes(space, e, rule, THU_ORDER_GRADIENT, n, ids, shapes, weights=weights, status=status)
      call check()
      k(:2*n, :2*n) = 0
      b = 0
      do q = 1, n_points
        b(1, 1:2*n:2) = shapes(q, 2, :n)
        b(2, 2:2*n:2) = shapes(q, 3, :n)
        b(3, 1:2*n:2) = shapes(q, 3, :n)
        b(3, 2:2*n:2) = shapes(q, 2, :n)
        k(:2*n, :2*n) = k(:2*n, :2*n) + weights(q)*matmul(transpose(b(:, :2*n)), matmul(law, b(:, :2*n)))
      end do
      unknowns(1:2*n:2) = 2*rows(ids(:n)) - 1
      unknowns(2:2*n:2) = 2*rows(ids(:n))
      do j = 1, 2*n
        do i = 1, 2*n
          associate (below => 1 + unknowns(i) - unknowns(j))
            if (below >= 1) band(below, unknowns(j)) = band(below, unknowns(j)) + k(i, j)
          end associate
        end do
      end do
    end do
    call thu_rule_free(rule)
  end subroutine

  !> Holds one component on a line of symmetry, by a diagonal entry that outweighs all else.
  subroutine hold(name, component)
    character(*), intent(in) :: name
    integer, intent(in) :: component
    integer, allocatable :: held(:)

    call thu_boundary_functions(space, tag(name), THU_TRACE_VALUE, held, status); call check()
    band(1, 2*(rows(held) - 1) + component) = 1e30_real64
  end subroutine

  pure function exact_stress(x) result(s)
    real(real64), intent(in) :: x(2)
    real(real64) :: s(2, 2), a, t

    a = 1/sum(x**2)
    t = atan2(x(2), x(1))
    s(1, 1) = 1 - a*(1.5_real64*cos(2*t) + cos(4*t)) + 1.5_real64*a**2*cos(4*t)
    s(2, 2) = -a*(0.5_real64*cos(2*t) - cos(4*t)) - 1.5_real64*a**2*cos(4*t)
    s(1, 2) = -a*(0.5_real64*sin(2*t) + sin(4*t)) + 1.5_real64*a**2*sin(4*t)
    s(2, 1) = s(1, 2)
  end function

  subroutine solve()
    real(real64), allocatable :: points(:, :), lengths(:), tractions(:, :), ordered(:, :)
    integer :: p, info

    call assemble()
    call hold('left', 1)
    call hold('bottom', 2)
    ! The normals become the tractions.
    call thu_load_points(space, tag('outer'), THU_LOAD_EDGES, n_gauss, points, lengths, tractions, status); call check()
    do p = 1, size(lengths)
      tractions(:, p) = matmul(exact_stress(points(:, p)), tractions(:, p))
    end do
    call thu_load_vector(space, tag('outer'), THU_LOAD_EDGES, n_gauss, tractions, u, status); call check()

    allocate (ordered(2, n_functions))
    ordered(:, rows) = u
    call dpbsv('L', 2*n_functions, size(band, 1) - 1, 1, band, size(band, 1), ordered, 2*n_functions, info)
    if (info /= 0) error stop 'the matrix is not positive definite'
    u = ordered(:, rows)
  end subroutine

  real(real64) function stress_at_hole()
    real(real64), allocatable :: uv(:, :), distances(:), at(:, :, :)
    integer, allocatable :: elements(:)

    call thu_locate(space, reshape([0.0_real64, 1.0_real64], [2, 1]), elements, uv, distances, status); call check()
    call thu_evaluate(space, u, THU_ORDER_GRADIENT, elements, uv, at, status); call check()
    stress_at_hole = dot_product(law(1, :2), [at(2, 1, 1), at(3, 2, 1)])
  end function
end program
