! After: a shape routine with the same arguments that asks thu. This file is the recipe.
module spline_shapes
  use, intrinsic :: iso_fortran_env, only: error_unit
  use thu
  implicit none
  integer, parameter :: spline_points = 16
  type(thu_space) :: space
  ! The element routine asks for one point at a time, so each Gauss point is a rule of its own.
  type(thu_rule) :: gauss_point(spline_points)

contains

  !> Call it once, with the mesh that the solver already has.
  subroutine start_splines(nodes, quads)
    double precision, intent(in) :: nodes(:, :)
    integer, intent(in) :: quads(:, :)
    double precision, allocatable :: uv(:, :), weights(:)
    type(thu_mesh) :: mesh
    type(thu_options) :: options
    type(thu_rule) :: gauss
    integer :: l, status

    call thu_mesh_new(nodes, quads, mesh, status); call check(status)
    call thu_options_new(options, status); call check(status)
    call thu_options_set_accuracy(options, 0.005d0, status); call check(status)
    call thu_space_new(mesh, space, status, options); call check(status)
    call thu_options_free(options)
    call thu_mesh_free(mesh)
    call thu_rule_gauss(4, gauss, status); call check(status)
    call thu_rule_points(gauss, uv, weights, status); call check(status)
    call thu_rule_free(gauss)
    do l = 1, spline_points
      call thu_rule_new(uv(:, l:l), gauss_point(l), status, weights(l:l)); call check(status)
    end do
  end subroutine

  !> If maxnen is too small, the message says what it must be.
  subroutine spline_shape(iel, l, maxnen, nen, ix, shp, dv)
    integer, intent(in) :: iel, l, maxnen
    integer, intent(out) :: nen, ix(maxnen)
    double precision, intent(out) :: shp(3, maxnen), dv
    double precision :: shapes(1, 3, maxnen), weight(1)
    integer :: status

    call thu_element_shapes(space, iel, gauss_point(l), THU_ORDER_GRADIENT, nen, ix, shapes, &
        weights=weight, status=status)
    call check(status)
    ! thu has the value first, and this solver has it last.
    shp(:, :nen) = shapes(1, [2, 3, 1], :nen)
    dv = weight(1)
  end subroutine

  subroutine check(status)
    integer, intent(in) :: status

    if (status == THU_OK) return
    write (error_unit, '(a)') thu_last_error()
    error stop
  end subroutine
end module
