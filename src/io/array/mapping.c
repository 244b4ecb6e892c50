/* Maps a file into memory. */
#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/array/mapping.h"
#include "io/serial.h"

PetscErrorCode SolMappingOpen(const char path[], PetscBool writable, SolBytes *bytes)
{
  const int file =
      open(path, (writable ? O_RDWR : O_RDONLY) | O_NONBLOCK); /* opening a pipe would wait for its writer */
  struct stat status = {0};

  PetscFunctionBegin;
  PetscCheck(file >= 0, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot open %s: %s", path, strerror(errno));
  const int    regular = fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0;
  const size_t size    = (size_t)status.st_size;
  const int    fits    = regular && size <= SOL_MAX_ARRAY_BYTES;
  /* A full disk must be an error here, and not a signal when a page is written back. */
  const int room = fits && (!writable || (errno = posix_fallocate(file, 0, status.st_size)) != ENOSPC);
  void     *data =
      room ? mmap(NULL, size, PROT_READ | (writable ? PROT_WRITE : 0), writable ? MAP_SHARED : MAP_PRIVATE, file, 0)
               : MAP_FAILED;
  const int failure = errno;

  (void)close(file);
  SolFileCheck(regular, "%s is empty, or not a regular file", path);
  SolFileCheck(fits, "%s is larger than the limit of 16 GiB: use HDF5", path);
  PetscCheck(data != MAP_FAILED, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot open %s: %s", path, strerror(failure));
  *bytes = (SolBytes){data, size};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMappingClose(SolBytes *bytes)
{
  PetscFunctionBegin;
  if (bytes->data) (void)munmap(bytes->data, bytes->size);
  *bytes = (SolBytes){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
