! A plate from an Abaqus deck, with results by the deck's node ids.
!
!     deck FILE    solves it, and writes nodes.txt
!     deck         solves square.inp and overhang.inp, and checks their tables against known answers
program deck
  use, intrinsic :: iso_fortran_env, only: real64
  use deck_reader, only: quit
  use plate, only: solve_deck
  implicit none

  ! Both decks have this modulus, and this load along z.
  real(real64), parameter :: young = 2.1e11_real64, force = -1000
  type table_row
    integer :: node
    real(real64) :: x, y, thickness, w, slopes(2), moments(3)
  end type
  character(4096) :: path

  select case (command_argument_count())
  case (0)
    call check_square()
    call check_overhang()
  case (1)
    call get_command_argument(1, path)
    call solve_deck(trim(path), 'nodes.txt')
  case default
    call quit('usage: deck [FILE]')
  end select

contains

  subroutine solve_and_read(name, rows)
    character(*), intent(in) :: name
    type(table_row), allocatable, intent(out) :: rows(:)
    type(table_row) :: row
    integer :: unit, status

    call solve_deck(name//'.inp', name//'.txt')
    open (newunit=unit, file=name//'.txt', action='read', status='old')
    read (unit, *)
    allocate (rows(0))
    do
      read (unit, *, iostat=status) row
      if (is_iostat_end(status)) exit
      if (status /= 0) call quit('cannot read '//name//'.txt')
      rows = [rows, row]
    end do
    close (unit)
  end subroutine

  subroutine compare(what, answer, reference)
    character(*), intent(in) :: what
    real(real64), intent(in) :: answer, reference

    print '(2a, es12.5, a, es12.5, a, sp, f7.3, a)', what, ': ', answer, ' against ', reference, ',', &
        100*(answer/reference - 1), '%'
    if (.not. abs(answer/reference - 1) <= 0.005_real64) call quit(what//' is more than 0.5% off')
  end subroutine

  !> The centre of a simply supported unit square sinks by 0.0116 P / D.
  subroutine check_square()
    integer, parameter :: centre = 1005
    real(real64), parameter :: rigidity = young*0.01_real64**3/(12*(1 - 0.3_real64**2))
    type(table_row), allocatable :: rows(:)

    call solve_and_read('square', rows)
    call compare('the square, at its centre', sum(rows%w, rows%node == centre), 0.0116_real64*force/rigidity)
    call check_square_moments(rows)
  end subroutine

  !> mxx + myy = (1 + nu) P G, with Green's function G of the Laplacian on the square. It is infinite under the load.
  subroutine check_square_moments(rows)
    type(table_row), intent(in) :: rows(:)
    real(real64), parameter :: pi = 4*atan(1.0_real64)
    real(real64) :: exact(size(rows)), errors(size(rows)), along(size(rows)), across(size(rows))
    logical :: away(size(rows))
    integer :: m

    along = min(abs(rows%x - 0.5_real64), abs(rows%y - 0.5_real64))
    across = max(abs(rows%x - 0.5_real64), abs(rows%y - 0.5_real64))
    exact = 0
    do m = 1, 99, 2
      exact = exact + 1.3_real64*force*cos(m*pi*along)*sinh(m*pi*(0.5_real64 - across))/(m*pi*cosh(m*pi/2))
    end do
    away = across > 0.15_real64
    errors = abs(rows%moments(1) + rows%moments(2) - exact)/maxval(abs(exact), away)
    print '(a, i0, a, f5.2, a)', 'the moments at ', count(away), ' nodes away from the load are within ', &
        100*maxval(errors, away), '% of their peak'
    if (.not. all(errors <= 0.03_real64 .or. .not. away)) call quit('a moment is more than 3% off')
  end subroutine

  !> With nu = 0, the mean of w across a strip is the deflection of a beam, wherever across it the load stands.
  !> At the tip that is P times the integral of m^2 / EI, for the moment m of a unit load there.
  subroutine check_overhang()
    real(real64), parameter :: bearer = 1.2_real64, length = 2, width = 0.6_real64
    integer, parameter :: steps = 1000
    type(table_row), allocatable :: rows(:), tip(:)
    real(real64), allocatable :: shares(:)
    real(real64) :: x(steps), moment(steps), beam
    integer :: k

    x = [((k - 0.5_real64)*length/steps, k=1, steps)]
    moment = min((length - bearer)*x/bearer, length - x)
    beam = force*sum(moment**2/(young*width*taper(x)**3/12))*length/steps

    call solve_and_read('overhang', rows)
    if (.not. all(abs(rows%thickness/taper(rows%x) - 1) < 1e-6_real64)) call quit('the thickness is not linear')
    ! The trapezoidal rule, on evenly spaced nodes.
    tip = pack(rows, rows%x > length - 1e-6_real64)
    allocate (shares(size(tip)), source=1.0_real64)
    where (abs(tip%y - width/2) > 0.49_real64*width) shares = 0.5_real64
    call compare('the overhang, across its tip', sum(shares*tip%w)/sum(shares), beam)
  end subroutine

  elemental real(real64) function taper(x)
    real(real64), intent(in) :: x

    taper = 0.03_real64 - 0.0075_real64*x
  end function
end program
