! thu for Fortran 2008: smooth, locally refinable splines on unstructured quad meshes.
! SPDX-License-Identifier: MIT OR Apache-2.0
!
! Compile this file with your own compiler, link libthu, and `use thu`. thu.h documents each call. Here:
!
! Arguments  They keep their C order, without lengths and capacities. Then comes status, which is THU_OK
!            or a THU_ERROR_* value, and then any optional input. thu_last_error() gives the cause.
! Indices    Ids and offsets count from 1, in messages too. Sides and corners are 1 to 4: side 1 is v = 0,
!            2 is u = 1, 3 is v = 1 and 4 is u = 0. Levels, and the ids of a mesh file, are not shifted.
! Arrays     C's a[n*i + j] is a(j + 1, i + 1). An allocatable output is allocated to fit.
! Failure    A failed call leaves its outputs as they were, but for count when an array is too small.
! Handles    Assignment copies the handle and not the object. Free each object once, and before its
!            variable receives another.

!> The constants of thu.h.
module thu_constants
  use, intrinsic :: iso_c_binding, only: c_int32_t
  implicit none
  private :: c_int32_t

  include 'fortran/generated/constants.inc'
end module

!> The calls of thu.h as they are: zero-based, with thu_c_ for thu_. An output that may be NULL is a c_ptr.
module thu_c
  use, intrinsic :: iso_c_binding, only: c_char, c_double, c_funptr, c_int8_t, c_int32_t, c_int64_t, c_ptr
  implicit none
  private :: c_char, c_double, c_funptr, c_int8_t, c_int32_t, c_int64_t, c_ptr

  include 'fortran/generated/c_interfaces.inc'
end module

!> The calls of thu.h in Fortran's own terms.
module thu_calls
  use, intrinsic :: iso_c_binding, only: c_char, c_funptr, c_int8_t, c_loc, c_null_char, c_null_ptr, c_ptr, &
      i4 => c_int32_t, i8 => c_int64_t, r8 => c_double
  use thu_constants
  use thu_c
  implicit none
  private

  ! Each handle is the pointer of thu.h, so objects can pass between the languages.
  include 'fortran/generated/public.inc'

  interface reserve
    module procedure reserve_ints, reserve_int_matrix, reserve_longs, reserve_bytes, reserve_reals, &
        reserve_real_matrix, reserve_real_cube, reserve_logicals
  end interface
  interface move_ids
    module procedure move_int_ids, move_int_matrix_ids, move_long_ids
  end interface

contains

  include 'fortran/generated/wrappers.inc'

  include 'fortran/messages.inc'

  include 'fortran/mesh.inc'

  include 'fortran/space.inc'

  include 'fortran/element.inc'

  include 'fortran/numbering.inc'

  include 'fortran/checks.inc'

  include 'fortran/arrays.inc'
end module

!> The module to use.
module thu
  use thu_constants
  use thu_calls
  implicit none
end module
