#!/usr/bin/env bash
# Installs the Debian packages that a job needs and the machine lacks.
# Usage: run/setup.sh build|demo|test|test-debug|lint|bench|fuzz
set -euo pipefail

packages=(gcc make pkg-config python3 libhdf5-openmpi-dev libfftw3-dev libexpat1-dev zlib1g-dev)
packages+=(libnetcdf-mpi-dev libmatio-dev libzip-dev)
[ -n "${PETSC_DIR:-}" ] || packages+=(petsc-dev openmpi-bin gfortran)
python=(python3-numpy python3-h5py python3-matplotlib)
writers=(python3-scipy python3-netcdf4 python3-xarray)
case "${1:-}" in
  build) ;;
  demo) packages+=("${python[@]}") ;;
  bench) packages+=("${python[@]}" python3-scipy) ;;
  test) packages+=("${python[@]}" "${writers[@]}" python3-pytest python3-pytest-xdist python3-vtk9 petsc64-dev g++ git)
    packages+=(cmake python3-pip)
    [ -n "${PETSC_DIR:-}" ] || packages+=(python3-petsc4py) ;;
  test-debug) # The package's name has the version of the PETSc that is installed.
    "$0" build
    packages+=("libpetsc-real$(pkg-config --modversion PETSc | cut -d . -f 1,2)-dbg") ;;
  lint) packages+=("${python[@]}" clang-format clang-tidy shellcheck python3-flake8 python3-mypy) ;;
  fuzz) packages+=("${python[@]}" "${writers[@]}" clang libclang-rt-dev) ;;
  *) echo "usage: $0 build|demo|test|test-debug|lint|bench|fuzz" >&2; exit 2 ;;
esac

if ! command -v dpkg-query > /dev/null; then
  echo "This is not Debian, so nothing is installed. The job needs the likes of: ${packages[*]}"
  exit 0
fi

missing=()
for package in "${packages[@]}"; do
  [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2> /dev/null) == installed* ]] || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

echo "Installing missing packages: ${missing[*]}"
root=(env DEBIAN_FRONTEND=noninteractive)
if [ "$(id -u)" -ne 0 ]; then
  command -v sudo > /dev/null || { echo "That needs root: have an administrator run $0 $1" >&2; exit 1; }
  root=(sudo "${root[@]}")
fi
"${root[@]}" apt-get update -qq
"${root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" > /dev/null
