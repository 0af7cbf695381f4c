  ! ---- Messages

  !> The cause of this thread's last failure.
  function thu_last_error() result(message)
    character(:), allocatable :: message
    character(kind=c_char), allocatable, target :: buffer(:)
    integer(i4) :: n

    n = thu_c_last_error(0_i4, c_null_ptr)
    allocate (buffer(n + 1))
    n = thu_c_last_error(n + 1_i4, chars(buffer))
    call to_string(buffer(:n), message)
  end function

  subroutine thu_set_last_error(message, status)
    character(*), intent(in) :: message
    integer(i4), intent(out) :: status

    status = thu_c_set_last_error(c_string(message))
  end subroutine

  !> It sets the base for this thread's calls of thu.h. This module's messages always count from 1.
  subroutine thu_set_message_base(base, previous, status)
    integer(i4), intent(in) :: base
    integer(i4), intent(inout) :: previous
    integer(i4), intent(out) :: status

    status = thu_c_set_message_base(base, previous)
  end subroutine

  !> callback is c_null_funptr, or c_funloc of a function of this form, which returns 0 to go on:
  !>   integer(c_int32_t) function tell(stage, share, data) bind(C)
  !>     character(kind=c_char), intent(in) :: stage(*)  ! up to a c_null_char
  !>     real(c_double), value :: share
  !>     type(c_ptr), value :: data
  subroutine thu_progress_set(callback, data, status)
    type(c_funptr), intent(in) :: callback
    type(c_ptr), intent(in) :: data
    integer(i4), intent(out) :: status

    status = thu_c_progress_set(callback, data)
  end subroutine
