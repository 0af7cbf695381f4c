! A Kirchhoff plate from a deck.
!
! The unknowns are coefficients of smooth functions, not values at nodes. Three calls bridge the gap:
! thu_node_fit for data at the nodes, thu_node_rows for forces and pins, and thu_node_locate for results.
! Moments go through thu_space_recover, since raw ones have spikes at extraordinary vertices.
module plate
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use thu
  use deck_reader
  use sparse_system
  implicit none
  private
  public :: solve_deck

  real(real64), parameter :: accuracy = 0.002_real64
  integer, parameter :: n_gauss = 4, n_points = n_gauss**2
  !> The places of the second derivatives among the shapes.
  integer, parameter :: xx = 4, mixed = 5, yy = 6
  !> A support is a spring, this much stiffer than the plate as a whole.
  real(real64), parameter :: penalty = 1e8_real64

  type(plate_deck) :: deck
  type(thu_space) :: space
  integer :: status, n_elements, n_functions, widest
  !> The points of the mesh that are nodes of the deck. Splitting triangles adds others.
  integer, allocatable :: nodes(:)
  integer(int64), allocatable :: node_ids(:)
  real(real64), allocatable :: xy(:, :)
  type(sparse_matrix) :: matrix

contains

  subroutine solve_deck(path, table)
    character(*), intent(in) :: path, table
    real(real64), allocatable :: thickness(:), w(:)
    integer :: k
    logical :: solved

    call read_deck(path, deck)
    call make_space()
    k = minloc(deck%thickness(nodes), 1)
    if (.not. deck%thickness(nodes(k)) > 0) call quit('node '//id_of(nodes(k))//' has no positive thickness')
    call check_supports()
    call thu_node_fit(space, deck%thickness, .true., thickness, status); call check(status)

    matrix = sparse_matrix()
    allocate (w(n_functions), source=0.0_real64)
    call add_bending(thickness)
    do k = 1, size(deck%supports)
      call add_line_support(deck%supports(k))
    end do
    call add_pins_and_loads(w)
    call solve(matrix, w, solved)
    if (.not. solved) call quit('MUMPS cannot factorise the matrix: is a part of the plate not supported?')

    call write_table(table, thickness, w)
    call thu_space_free(space)
    call thu_mesh_free(deck%mesh)
  end subroutine

  function id_of(point)
    integer, intent(in) :: point
    character(:), allocatable :: id_of
    character(20) :: digits

    write (digits, '(i0)') node_ids(point)
    id_of = trim(digits)
  end function

  subroutine make_space()
    type(thu_options) :: options
    integer :: point

    call thu_options_new(options, status); call check(status)
    call thu_options_set_accuracy(options, accuracy, status); call check(status)
    call thu_space_new(deck%mesh, space, status, options); call check(status)
    call thu_options_free(options)
    call thu_space_size(space, n_elements=n_elements, n_functions=n_functions, max_element_functions=widest, &
        status=status); call check(status)

    call thu_mesh_points(deck%mesh, xy, status); call check(status)
    call thu_mesh_node_ids(deck%mesh, node_ids, status); call check(status)
    nodes = pack([(point, point=1, size(node_ids))], node_ids >= 0)
    print '(i0, a, i0, a)', size(nodes), ' nodes, ', n_functions, ' unknowns'
  end subroutine

  !> A plate that is held along one line can still turn, and rounding might hide that from the solver.
  subroutine check_supports()
    real(real64), allocatable :: x(:), y(:)

    x = pack(xy(1, :), deck%pinned)
    y = pack(xy(2, :), deck%pinned)
    if (size(x) < 3) call quit('the plate needs at least three supported nodes')
    x = x - x(1)
    y = y - y(1)
    if (.not. sum(x*x)*sum(y*y) - sum(x*y)**2 > 1e-12_real64*sum(x*x + y*y)**2) &
        call quit('the supported nodes lie on one line')
  end subroutine

  elemental real(real64) function rigidity(thickness)
    real(real64), intent(in) :: thickness

    rigidity = deck%young*thickness**3/(12*(1 - deck%poisson**2))
  end function

  !> The energy is D/2 (w_xx^2 + w_yy^2 + 2 nu w_xx w_yy + 2 (1 - nu) w_xy^2), for the rigidity D.
  subroutine add_bending(thickness)
    real(real64), intent(in) :: thickness(:)
    real(real64) :: shapes(n_points, 6, widest), weights(n_points), d(n_points), mxx(n_points), myy(n_points), &
        mxy(n_points), block(widest, widest)
    type(thu_rule) :: rule
    integer :: ids(widest), e, n, a, b

    call thu_rule_gauss(n_gauss, rule, status); call check(status)
    do e = 1, n_elements
      call thu_element_shapes(space, e, rule, THU_ORDER_HESSIAN, n, ids, shapes, weights=weights, status=status)
      call check(status)
      d = weights*rigidity(matmul(shapes(:, 1, :n), thickness(ids(:n))))
      do b = 1, n
        mxx = d*(shapes(:, xx, b) + deck%poisson*shapes(:, yy, b))
        myy = d*(shapes(:, yy, b) + deck%poisson*shapes(:, xx, b))
        mxy = d*(1 - deck%poisson)*shapes(:, mixed, b)
        do a = b, n
          block(a, b) = sum(shapes(:, xx, a)*mxx + shapes(:, yy, a)*myy + 2*shapes(:, mixed, a)*mxy)
        end do
      end do
      call add_block(matrix, ids(:n), block)
    end do
    call thu_rule_free(rule)
  end subroutine

  !> Holds one point, at which the functions `ids` have the given values.
  subroutine add_spring(ids, values)
    integer, intent(in) :: ids(:)
    real(real64), intent(in) :: values(:)
    real(real64) :: stiffness

    stiffness = penalty*rigidity(maxval(deck%thickness))/sum((maxval(xy, 2) - minval(xy, 2))**2)
    call add_block(matrix, ids, stiffness*spread(values, 1, size(ids))*spread(values, 2, size(ids)))
  end subroutine

  !> Holds the edges between a set's nodes: those on the boundary, and those inside the plate.
  subroutine add_line_support(tag)
    integer, intent(in) :: tag
    integer, allocatable :: elements(:), sides(:)

    call thu_boundary_sides(space, tag, elements, sides, status); call check(status)
    call hold_sides(elements, sides)
    call thu_line_sides(space, tag, elements, sides, status); call check(status)
    call hold_sides(elements, sides)
  end subroutine

  subroutine hold_sides(elements, sides)
    integer, intent(in) :: elements(:), sides(:)
    real(real64) :: shapes(n_gauss, 1, widest)
    type(thu_rule) :: rule
    integer :: ids(widest), k, n, q

    do k = 1, size(elements)
      call thu_rule_gauss_side(sides(k), n_gauss, 0.0_real64, 1.0_real64, rule, status); call check(status)
      call thu_element_shapes(space, elements(k), rule, THU_ORDER_VALUE, n, ids, shapes, status=status)
      call check(status)
      call thu_rule_free(rule)
      do q = 1, n_gauss
        call add_spring(ids(:n), shapes(q, 1, :n))
      end do
    end do
  end subroutine

  !> A node's row is both the load vector of a unit force there, and the constraint of a pin.
  subroutine add_pins_and_loads(load)
    real(real64), intent(inout) :: load(:)
    integer(int64), allocatable :: offsets(:)
    integer, allocatable :: functions(:)
    real(real64), allocatable :: values(:)
    integer :: k

    call thu_node_rows(space, nodes, offsets, functions, values, status); call check(status)
    do k = 1, size(nodes)
      associate (ids => functions(offsets(k):offsets(k + 1) - 1), row => values(offsets(k):offsets(k + 1) - 1))
        load(ids) = load(ids) + deck%load(nodes(k))*row
        if (deck%pinned(nodes(k))) call add_spring(ids, row)
      end associate
    end do
  end subroutine

  !> The moments mxx, myy and mxy at all Gauss points: -D (w_xx + nu w_yy), and so on.
  function raw_moments(thickness, w) result(moments)
    real(real64), intent(in) :: thickness(:), w(:)
    real(real64), allocatable :: moments(:, :)
    real(real64) :: shapes(n_points, 6, widest), curvature(n_points, xx:yy), d(n_points)
    type(thu_rule) :: rule
    integer :: ids(widest), e, n, k

    allocate (moments(3, n_points*n_elements))
    call thu_rule_gauss(n_gauss, rule, status); call check(status)
    do e = 1, n_elements
      call thu_element_shapes(space, e, rule, THU_ORDER_HESSIAN, n, ids, shapes, status=status); call check(status)
      d = rigidity(matmul(shapes(:, 1, :n), thickness(ids(:n))))
      do k = xx, yy
        curvature(:, k) = matmul(shapes(:, k, :n), w(ids(:n)))
      end do
      associate (own => moments(:, n_points*(e - 1) + 1:n_points*e))
        own(1, :) = -d*(curvature(:, xx) + deck%poisson*curvature(:, yy))
        own(2, :) = -d*(curvature(:, yy) + deck%poisson*curvature(:, xx))
        own(3, :) = -d*(1 - deck%poisson)*curvature(:, mixed)
      end associate
    end do
    call thu_rule_free(rule)
  end function

  subroutine write_table(path, thickness, w)
    character(*), intent(in) :: path
    real(real64), intent(in) :: thickness(:), w(:)
    real(real64), allocatable :: uv(:, :), distances(:), t_at(:, :), w_at(:, :), moments(:, :), m_at(:, :)
    integer, allocatable :: elements(:)
    integer :: unit, k

    call thu_node_locate(space, nodes, elements, uv, distances, status); call check(status)
    call thu_evaluate(space, thickness, THU_ORDER_VALUE, elements, uv, t_at, status); call check(status)
    call thu_evaluate(space, w, THU_ORDER_GRADIENT, elements, uv, w_at, status); call check(status)
    call thu_space_recover(space, n_gauss, raw_moments(thickness, w), moments, status); call check(status)
    call thu_space_interpolate(space, n_gauss, moments, elements, uv, m_at, status); call check(status)

    open (newunit=unit, file=path, action='write', status='replace', iostat=status)
    if (status /= 0) call quit('cannot write '//path)
    write (unit, '(a10, 9a16)') 'node', 'x', 'y', 'thickness', 'w', 'dw/dx', 'dw/dy', 'mxx', 'myy', 'mxy'
    do k = 1, size(nodes)
      write (unit, '(i10, 9es16.7)') node_ids(nodes(k)), xy(:, nodes(k)), t_at(1, k), w_at(:, k), m_at(:, k)
    end do
    close (unit)
    k = maxloc(abs(w_at(1, :)), 1)
    print '(a, es11.4, 4a)', 'the largest deflection is ', w_at(1, k), ' at node ', id_of(nodes(k)), '; wrote ', path
  end subroutine
end module
