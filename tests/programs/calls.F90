! Each kind of argument that the Fortran module passes. It stops with a message at the first that goes wrong.
#include <solenoid/finclude/solenoid.h>
#define Expect(condition) if (.not. (condition)) call Fail(__LINE__)
#if PETSC_VERSION_LT(3,23,0)
#define PETSC_NULL_INTEGER_ARRAY PETSC_NULL_INTEGER
#define PETSC_NULL_REAL_ARRAY PETSC_NULL_REAL
#endif
module checks
  use solenoid
  implicit none

  PetscInt, parameter  :: n = 12, two = 2
  PetscReal, parameter :: zero = 0, one = 1
contains
  subroutine Fail(line)
    integer :: line

    print *, 'failed at line', line
    error stop
  end subroutine

  subroutine Inflow(x, velocity, slope, ierr)
    PetscReal      :: x(3), velocity(3), slope(2)
    PetscErrorCode :: ierr

    velocity = [slope(1) + slope(2)*x(2), zero, zero]
    if (slope(1) < 0) ierr = 77
  end subroutine

  subroutine Disc(x, distance, radius, ierr)
    PetscReal      :: x(3), distance, radius
    PetscErrorCode :: ierr

    distance = norm2(x(1:2)) - radius
    ierr = 0
  end subroutine

  subroutine Swell(x, velocity, rate, ierr)
    PetscReal      :: x(3), velocity(3), rate
    PetscErrorCode :: ierr

    velocity = rate*[x(1) - 6, x(2) - 5, zero]
    ierr = 0
  end subroutine

  subroutine Watch(projector, solve, iteration, residual, last, ierr)
    SolProjector   :: projector
    PetscInt       :: solve, iteration, last
    PetscReal      :: residual
    PetscErrorCode :: ierr
    SolMethod      :: method

    PetscCall(SolProjectorGetMethod(projector, method, ierr))
    Expect(method == SOL_METHOD_EXACT .and. solve >= 0 .and. residual >= 0)
    last = iteration
  end subroutine

  ! A staggered channel of unit cells with a disc in it, on each rank alone.
  subroutine Channel(outline)
    character(*)     :: outline
    SolProjector     :: projector
    SolBody          :: body
    SolBody, pointer :: bodies(:)
    SolBlock         :: blocks(2), points
    Vec              :: mask
    KSP              :: ksp
    SolShape         :: shape
    PetscScalar      :: packed(2*n*(n + 1)), u(n + 1, n), v(n, n + 1), outflow(n)
    PetscReal, save  :: slope(2) = [1.0d0, 0.5d0], radius = 2.2d0, rate = 0.25d0
    PetscInt, save   :: last = -1
    PetscReal        :: value, center(3), impulse(3), inertia(9)
    PetscInt         :: count, i, j
    PetscBool        :: uses
    PetscErrorCode   :: ierr

    blocks(1) = sSolBlock([n + 1, n, n/n], 0, [n + 1, n, n/n], 0, 1)
    blocks(2) = sSolBlock([n, n + 1, n/n], 0, [n, n + 1, n/n], size(u), 1)
    PetscCallA(SolProjectorCreate(PETSC_COMM_SELF, projector, ierr))
    PetscCallA(SolProjectorSetBlocks(projector, two, blocks, ierr))
    PetscCallA(SolProjectorSetOptionsPrefix(projector, 'mine_   ', ierr))
    PetscCallA(SolProjectorSetFromOptions(projector, ierr))
    PetscCallA(SolProjectorSetBoundary(projector, SOL_XMIN, SOL_BC_FIXED, ierr))
    PetscCallA(SolProjectorSetFaceFunction(projector, SOL_XMIN, Inflow, slope, ierr))
    PetscCallA(SolProjectorSetMonitor(projector, Watch, last, ierr))
    PetscCallA(SolProjectorSetMask(projector, PETSC_NULL_VEC, ierr))
    PetscCallA(SolProjectorGetBodies(projector, count, bodies, ierr))
    Expect(count == 0 .and. size(bodies) == 0)

    PetscCallA(SolBodyCreate(PETSC_COMM_SELF, body, ierr))
    PetscCallA(SolBodySetOptionsPrefix(body, PETSC_NULL_CHARACTER, ierr))
    PetscCallA(SolBodyLoad(body, outline, ierr))
    PetscCallA(SolBodyGetShape(body, shape, ierr))
    Expect(shape == SOL_SHAPE_OUTLINE .and. shape /= SOL_SHAPE_BALL)
    PetscCallA(SolBodySetDistanceFunction(body, Disc, radius, ierr))
    PetscCallA(SolBodySetCenter(body, 6*one, 5*one, zero, ierr))
    PetscCallA(SolBodyGetMotion(body, center, PETSC_NULL_REAL_ARRAY, PETSC_NULL_REAL_ARRAY, ierr))
    Expect(all(center == [6, 5, 0]))
    PetscCallA(SolProjectorAddBody(projector, body, ierr))
    PetscCallA(SolProjectorGetBodies(projector, count, bodies, ierr))
    Expect(count == 1 .and. bodies(1) == body .and. body /= SOL_NULL_BODY)

    packed = 0
    PetscCallA(SolProjectorApplyArray(projector, two, PETSC_NULL_INTEGER_ARRAY, packed, packed, ierr))
    u = reshape(packed(:size(u)), [n + 1, n])
    v = reshape(packed(size(u) + 1:), [n, n + 1])
    Expect(all(abs(u(1, :) - [(1 + (j - 0.5d0)/2, j=1, n)]) < 1d-14))
    Expect(maxval(abs(u(2:, :) - u(:n, :) + v(:, 2:) - v(:, :n))) < 1d-8)
    Expect(u(7, 5) == 0 .and. u(7, 10) > 1)
    PetscCallA(SolProjectorGetFaceValues(projector, SOL_XMAX, outflow, ierr))
    Expect(all(outflow == u(n + 1, :)))

    PetscCallA(SolProjectorUsesKSP(projector, uses, ierr))
    PetscCallA(SolProjectorGetKSP(projector, ksp, ierr))
    PetscCallA(KSPGetIterationNumber(ksp, count, ierr))
    Expect(uses .and. count > 0 .and. count == last)
    PetscCallA(SolProjectorCreatePointVec(projector, two, PETSC_NULL_VEC, points, ierr))
    Expect(all(points%count == [n, n, n/n]) .and. points%stride == 2)
    PetscCallA(SolProjectorCreatePointVec(projector, n/n, mask, points, ierr))
    PetscCallA(SolProjectorGetMask(projector, mask, ierr))
    PetscCallA(VecSum(mask, value, ierr))
    Expect(value == sum([((merge(1, 0, hypot(i - 6.5d0, j - 5.5d0) < radius), i=1, n), j=1, n)]))
    PetscCallA(VecDestroy(mask, ierr))
    PetscCallA(SolBodyView(body, PETSC_VIEWER_STDOUT_SELF, ierr))
    PetscCallA(SolBodyView(body, PETSC_NULL_VIEWER, ierr))

    PetscCallA(SolProjectorSetSurface(projector, SOL_SURFACE_VISCOUS, ierr))
    PetscCallA(SolProjectorSetViscosity(projector, one, ierr))
    PetscCallA(SolProjectorSetTimeStep(projector, one/10, ierr))
    PetscCallA(SolBodySetVelocityFunction(body, Swell, rate, ierr))
    packed = 0
    PetscCallA(SolProjectorApplyArray(projector, two, PETSC_NULL_INTEGER_ARRAY, packed, packed, ierr))
    u = reshape(packed(:size(u)), [n + 1, n])
    Expect(u(8, 5) == rate)
    PetscCallA(SolProjectorGetImpulse(projector, body, impulse, PETSC_NULL_REAL_ARRAY, ierr))
    PetscCallA(SolProjectorGetDisplacedFluid(projector, body, value, center, inertia, ierr))
    Expect(impulse(1) < 0 .and. impulse(3) == 0 .and. abs(value/(acos(-one)*radius**2) - 1) < 0.2d0)
    Expect(inertia(9) > inertia(1) .and. inertia(1) > 0)

    last = -1
    PetscCallA(SolProjectorSetMonitor(projector, PETSC_NULL_FUNCTION, 0, ierr))
    packed = 0
    PetscCallA(SolProjectorApplyArray(projector, two, PETSC_NULL_INTEGER_ARRAY, packed, packed, ierr))
    Expect(last == -1)

    PetscCallA(PetscPushErrorHandler(Quiet, 0, ierr))
    slope(1) = -1
    call SolProjectorApplyArray(projector, two, PETSC_NULL_INTEGER_ARRAY, packed, packed, ierr)
    Expect(ierr == 77)
    call SolBodyLoad(body, 'nonesuch.stl ', ierr)
    Expect(ierr /= 0)
    PetscCallA(SolBodyDestroy(body, ierr))
    PetscCallA(SolProjectorDestroy(projector, ierr))
    PetscCallA(SolProjectorDestroy(projector, ierr))
    call SolProjectorSetUp(projector, ierr)
    Expect(ierr /= 0)
    PetscCallA(PetscPopErrorHandler(ierr))
  end subroutine

  ! A uniform stream with one gap, moved to a grid that reaches too far.
  subroutine Refine()
    use, intrinsic :: ieee_arithmetic
    SolProjector   :: projector(2)
    SolBlock       :: blocks(2)
    SolFinding     :: kind
    PetscBool      :: is_warning
    Vec            :: velocity(2)
    PetscInt       :: g, m, count
    PetscReal      :: figure
    character(200) :: text
    PetscErrorCode :: ierr

    do g = 1, 2
      m = g*n
      blocks(1) = sSolBlock([m, m, m/m], 0, [m, m, m/m], 0, 2)
      blocks(2) = sSolBlock([m, m, m/m], 0, [m, m, m/m], 1, 2)
      PetscCallA(SolProjectorCreate(PETSC_COMM_SELF, projector(g), ierr))
      PetscCallA(SolProjectorSetBlocks(projector(g), two, blocks, ierr))
      PetscCallA(VecCreateSeq(PETSC_COMM_SELF, 2*m*m, velocity(g), ierr))
    end do
    PetscCallA(VecSet(velocity(1), one, ierr))
    PetscCallA(VecSetValue(velocity(1), 5*n, ieee_value(one, ieee_quiet_nan), INSERT_VALUES, ierr))
    PetscCallA(SolProjectorSetGaps(projector(2), SOL_GAPS_FILL, ierr))
    PetscCallA(SolProjectorSetAdvise(projector(2), PETSC_TRUE, ierr))
    PetscCallA(SolProjectorRegrid(projector(2), projector(1), velocity(1), velocity(2), ierr))
    PetscCallA(VecSum(velocity(2), figure, ierr))
    Expect(abs(figure - 2*m*m) < 1d-6)
    PetscCallA(SolProjectorCountFindings(projector(2), count, ierr))
    PetscCallA(SolProjectorGetFinding(projector(2), 0*n, kind, is_warning, figure, ierr))
    PetscCallA(SolProjectorGetFindingText(projector(2), 0*n, 200 + 0*n, text, ierr))
    Expect(count > 0 .and. kind == SOL_FINDING_BEYOND_INPUT .and. is_warning .and. figure == n)
    Expect(text(:12) == 'the new grid' .and. text(199:) == ' ')
    do g = 1, 2
      PetscCallA(VecDestroy(velocity(g), ierr))
      PetscCallA(SolProjectorDestroy(projector(g), ierr))
    end do
  end subroutine

  subroutine Quiet(comm, line, function, file, code, kind, message, context, ierr)
    integer        :: comm, line, code, kind, context
    character(*)   :: function, file, message
    PetscErrorCode :: ierr

    ierr = code
  end subroutine
end module

program calls
  use checks
  implicit none

  character(64)  :: outline = 'triangle.body'
  PetscInt       :: version(3)
  PetscErrorCode :: ierr

  PetscCallA(PetscInitialize(ierr))
  PetscCallA(SolGetVersion(version(1), version(2), version(3), ierr))
  Expect(all(version == [SOL_VERSION_MAJOR, SOL_VERSION_MINOR, SOL_VERSION_PATCH]))
  call Channel(outline)
  call Refine()
  PetscCallA(PetscFinalize(ierr))
end program
