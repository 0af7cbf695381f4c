! An adaptive solver for -Laplace(u) = f with Dirichlet data, on LAPACK's dense Cholesky factorisation.
! Usage: poisson [MESH]. It writes poisson.vtu.
!
! The solution is a narrow peak. A residual estimator drives the refinement; the exact solution gives only
! f, the boundary data and the error that is printed.
program poisson
  use, intrinsic :: iso_fortran_env, only: error_unit, real64
  use thu
  implicit none

  integer, parameter :: n_gauss = 5, n_points = n_gauss**2
  ! The run ends once the space has gained this many functions.
  integer, parameter :: growth = 1200, most_steps = 100
  ! A dense matrix of this order takes 290 MB.
  integer, parameter :: most_functions = 6000
  real(real64), parameter :: marked_share = 0.7_real64

  interface
    subroutine dposv(uplo, n, nrhs, a, lda, b, ldb, info)
      import :: real64
      character, intent(in) :: uplo
      integer, intent(in) :: n, nrhs, lda, ldb
      real(real64), intent(inout) :: a(lda, *), b(ldb, *)
      integer, intent(out) :: info
    end subroutine
  end interface

  type(thu_space) :: space
  type(thu_rule) :: rule
  integer :: status, n_elements, n_functions, widest
  integer, allocatable :: marked(:), sizes(:)
  real(real64) :: centre(2), width, error
  real(real64), allocatable :: u(:), indicators(:), errors(:)

  call make_space()
  call place_peak()
  call thu_rule_gauss(n_gauss, rule, status); call check()

  print '(a)', 'elements  functions   estimate   H1 error'
  allocate (sizes(0), errors(0))
  do
    call thu_space_size(space, n_elements=n_elements, n_functions=n_functions, &
        max_element_functions=widest, status=status); call check()
    if (n_functions > most_functions) call quit('the mesh has too many functions for a dense solver')
    call solve()
    call estimate()
    print '(i8, i11, 2es11.3)', n_elements, n_functions, sqrt(sum(indicators)), error
    sizes = [sizes, n_functions]
    errors = [errors, error]
    if (n_functions > sizes(1) + growth) exit
    if (size(sizes) == most_steps) call quit('refinement adds too few functions')
    call thu_mark_dorfler(indicators, marked_share, marked, status); call check()
    ! Whole rings, since a lone refined element is too small to hold a new function.
    call thu_refine_rings(space, marked, status); call check()
  end do

  call write_results()
  call thu_rule_free(rule)
  call thu_space_free(space)
  call judge()

contains

  subroutine quit(message)
    character(*), intent(in) :: message

    write (error_unit, '(2a)') 'poisson: ', message
    stop 1
  end subroutine

  subroutine check()
    if (status /= THU_OK) call quit(thu_last_error())
  end subroutine

  !> On the given mesh, or on a pentagon of five quads around an extraordinary vertex.
  subroutine make_space()
    real(real64), parameter :: fifth = 8*atan(1.0_real64)/5
    real(real64) :: points(2, 11)
    character(4096) :: path
    type(thu_mesh) :: mesh
    type(thu_options) :: options
    integer :: quads(4, 5), k, dim

    if (command_argument_count() > 0) then
      call get_command_argument(1, path)
      call thu_mesh_read(path, mesh, status); call check()
    else
      do k = 1, 5
        points(:, k) = [cos(k*fifth), sin(k*fifth)]
        quads(:, k) = [11, 5 + modulo(k - 2, 5) + 1, k, 5 + k]
      end do
      points(:, 6:10) = (points(:, 1:5) + cshift(points(:, 1:5), 1, 2))/2
      points(:, 11) = 0
      call thu_mesh_new(points, quads, mesh, status); call check()
    end if
    call thu_mesh_size(mesh, dim=dim, status=status); call check()
    if (dim /= 2) call quit('the mesh must lie in the plane z = 0')
    call thu_options_new(options, status); call check()
    call thu_options_set_accuracy(options, 0.005_real64, status); call check()
    call thu_space_new(mesh, space, status, options); call check()
    call thu_options_free(options)
    call thu_mesh_free(mesh)
    if (command_argument_count() == 0) then
      call thu_refine_uniform(space, status); call check()
    end if
    call thu_space_check(space, status); call check()
  end subroutine

  !> At the point of the domain that is nearest to a spot off the middle of its bounding box.
  subroutine place_peak()
    real(real64), allocatable :: points(:, :), uv(:, :), distances(:), found(:, :, :)
    real(real64) :: low(2), extent(2)
    integer, allocatable :: elements(:)

    call thu_control_points(space, points, status); call check()
    low = minval(points, 2)
    extent = maxval(points, 2) - low
    call thu_locate(space, reshape(low + 0.6_real64*extent, [2, 1]), elements, uv, distances, status)
    call check()
    call thu_evaluate(space, points, THU_ORDER_VALUE, elements, uv, found, status); call check()
    centre = found(1, :, 1)
    width = maxval(extent)/16
  end subroutine

  pure real(real64) function exact(x)
    real(real64), intent(in) :: x(2)

    exact = 1/(1 + sum((x - centre)**2)/width**2)
  end function

  pure function exact_gradient(x)
    real(real64), intent(in) :: x(2)
    real(real64) :: exact_gradient(2)

    exact_gradient = -2*(x - centre)/width**2*exact(x)**2
  end function

  pure real(real64) function load(x)
    real(real64), intent(in) :: x(2)

    load = 4*exact(x)**2*(2*exact(x) - 1)/width**2
  end function

  subroutine assemble(matrix, rhs)
    real(real64), intent(out) :: matrix(:, :), rhs(:)
    real(real64) :: shapes(n_points, 3, widest), x(2, n_points), w(n_points), f(n_points)
    integer :: ids(widest), e, n, a, b, q

    matrix = 0
    rhs = 0
    do e = 1, n_elements
      call thu_element_shapes(space, e, rule, THU_ORDER_GRADIENT, n, ids, shapes, x, w, status); call check()
      f = [(load(x(:, q)), q=1, n_points)]
      do b = 1, n
        rhs(ids(b)) = rhs(ids(b)) + sum(shapes(:, 1, b)*f*w)
        do a = 1, n
          matrix(ids(a), ids(b)) = matrix(ids(a), ids(b)) &
              + sum((shapes(:, 2, a)*shapes(:, 2, b) + shapes(:, 3, a)*shapes(:, 3, b))*w)
        end do
      end do
    end do
  end subroutine

  subroutine solve()
    real(real64), allocatable :: matrix(:, :), rhs(:), x(:, :), w(:)
    integer, allocatable :: fixed(:)
    integer :: k, info

    allocate (matrix(n_functions, n_functions), rhs(n_functions))
    call assemble(matrix, rhs)

    u = [(0, k=1, n_functions)]
    call thu_boundary_points(space, THU_WHOLE_BOUNDARY, n_gauss, x, w, status); call check()
    call thu_boundary_fit(space, THU_WHOLE_BOUNDARY, n_gauss, [(exact(x(:, k)), k=1, size(w))], u, status)
    call check()

    ! The known coefficients move to the right-hand side, which keeps the matrix symmetric.
    call thu_boundary_functions(space, THU_WHOLE_BOUNDARY, THU_TRACE_VALUE, fixed, status); call check()
    rhs = rhs - matmul(matrix, u)
    rhs(fixed) = u(fixed)
    matrix(fixed, :) = 0
    matrix(:, fixed) = 0
    do k = 1, size(fixed)
      matrix(fixed(k), fixed(k)) = 1
    end do

    call dposv('L', n_functions, 1, matrix, n_functions, rhs, n_functions, info)
    if (info /= 0) call quit('the matrix is not positive definite')
    u = rhs
  end subroutine

  !> The indicator is h^2 |f + Laplace(u)|^2 on the element. C1 functions leave no jumps across its sides.
  subroutine estimate()
    real(real64) :: shapes(n_points, 6, widest), x(2, n_points), w(n_points), d(6), residual
    integer :: ids(widest), e, n, q

    indicators = [(0, e=1, n_elements)]
    error = 0
    do e = 1, n_elements
      call thu_element_shapes(space, e, rule, THU_ORDER_HESSIAN, n, ids, shapes, x, w, status); call check()
      residual = 0
      do q = 1, n_points
        d = matmul(shapes(q, :, :n), u(ids(:n)))  ! value, x, y, xx, xy, yy
        residual = residual + (load(x(:, q)) + d(4) + d(6))**2*w(q)
        error = error + sum((d(2:3) - exact_gradient(x(:, q)))**2)*w(q)
      end do
      indicators(e) = sum(w)*residual
    end do
    error = sqrt(error)
  end subroutine

  subroutine write_results()
    type(thu_fields) :: fields

    call thu_fields_new(fields, status); call check()
    call thu_fields_add_field(fields, 'u', u, status); call check()
    call thu_fields_add_element_data(fields, 'estimate', sqrt(indicators), status); call check()
    call thu_write_vtu(space, 'poisson.vtu', status, fields); call check()
    call thu_fields_free(fields)
  end subroutine

  !> Cubics can do no better in the long run than functions^(-1.5).
  subroutine judge()
    real(real64) :: rate
    integer :: first, last

    last = size(sizes)
    first = max(last - 3, 1)
    rate = log(errors(first)/errors(last))/log(real(sizes(last), real64)/sizes(first))
    print '(a, f0.2, a)', 'over the last steps the H1 error falls like functions^(-', rate, ')'
    if (.not. rate >= 1.3_real64) call quit('that is slower than functions^(-1.3)')
    ! The peak has the H1 seminorm sqrt(2 pi / 3) on the whole plane, whatever its width.
    if (.not. errors(last) <= 0.01_real64*sqrt(8*atan(1.0_real64)/3)) call quit('the last error is above 1%')
  end subroutine
end program
