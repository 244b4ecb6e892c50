/* Writes beside a file and renames, so that the file is always either the old one or the new one. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/replace.h"

enum { MAX_LINKS = 40, MAX_ATTEMPTS = 1000 };

#define CheckSystem(condition, path)                                                                                   \
  PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write %s: %s", path, strerror(errno))

/* Replaces the last part of `path` by `name`. */
static int SetLastPart(char path[PETSC_MAX_PATH_LEN], const char name[])
{
  const char  *slash  = strrchr(path, '/');
  const size_t folder = slash && name[0] != '/' ? (size_t)(slash + 1 - path) : 0;

  errno = ENAMETOOLONG;
  return (size_t)snprintf(path + folder, PETSC_MAX_PATH_LEN - folder, "%s", name) < PETSC_MAX_PATH_LEN - folder;
}

/* Where symbolic links lead from `path`; no file need be there yet. */
static PetscErrorCode Follow(const char path[], char target[PETSC_MAX_PATH_LEN])
{
  PetscFunctionBegin;
  target[0] = '\0';
  CheckSystem(SetLastPart(target, path), path);
  for (int links = 0; links < MAX_LINKS; links++) {
    char link[PETSC_MAX_PATH_LEN] = "";

    if (readlink(target, link, sizeof(link) - 1) < 0) break;
    CheckSystem(SetLastPart(target, link), path);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The standard stream that `path` leads to, or NULL. */
static FILE *StandardStream(const char path[])
{
  FILE *const streams[] = {stdout, stderr};
  struct stat file, stream;

  if (stat(path, &file) != 0) return NULL;
  for (int i = 0; i < 2; i++)
    if (fstat(fileno(streams[i]), &stream) == 0 && stream.st_dev == file.st_dev && stream.st_ino == file.st_ino)
      return streams[i];
  return NULL;
}

/* A device, a pipe or a standard stream: these are written in place. */
static int IsStream(const char path[])
{
  struct stat file;

  return StandardStream(path) || (stat(path, &file) == 0 && !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode));
}

PetscErrorCode SolReplaceBegin(const char path[], char temporary[PETSC_MAX_PATH_LEN])
{
  struct stat old;
  const int   exists     = stat(path, &old) == 0;
  int         descriptor = -1;

  PetscFunctionBegin;
  PetscCheck(path[0], PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write a file without a name");
  CheckSystem(exists ? access(path, W_OK) == 0 : errno == ENOENT, path);
  PetscCheck(!exists || S_ISREG(old.st_mode), PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write %s: it is %s", path,
             S_ISDIR(old.st_mode) ? "a directory" : "not a regular file");
  PetscCall(Follow(path, temporary));
  for (int attempt = 0; descriptor < 0; attempt++) {
    char name[64];

    (void)snprintf(name, sizeof(name), ".solenoid-%ld-%d.tmp", (long)getpid(), attempt);
    CheckSystem(SetLastPart(temporary, name), path);
    descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL, exists ? 0600 : 0666);
    CheckSystem(descriptor >= 0 || (errno == EEXIST && attempt < MAX_ATTEMPTS), path);
  }
  (void)close(descriptor);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Not every user or file system may set an owner or a mode, and neither is worth losing a result for. */
static void KeepPermissions(const char old[], const char new[])
{
  struct stat status;

  if (stat(old, &status) != 0) return;
  if (chown(new, status.st_uid, status.st_gid) != 0) (void)!chown(new, (uid_t)-1, status.st_gid);
  (void)chmod(new, status.st_mode & 0777);
}

PetscErrorCode SolReplaceEnd(const char path[], const char temporary[], PetscBool keep)
{
  char target[PETSC_MAX_PATH_LEN];
  int  failure = 0;

  PetscFunctionBegin;
  if (keep) {
    PetscCall(Follow(path, target));
    KeepPermissions(target, temporary);
    if (rename(temporary, target) != 0) failure = errno;
  }
  if (!keep || failure) (void)unlink(temporary);
  errno = failure;
  CheckSystem(!failure, path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolReplaceCheck(const char path[])
{
  char temporary[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  if (IsStream(path)) {
    CheckSystem(StandardStream(path) || access(path, W_OK) == 0, path);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SolReplaceBegin(path, temporary));
  PetscCall(SolReplaceEnd(path, temporary, PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Writes to `destination`, and speaks of `path`. */
static PetscErrorCode WriteTo(const char destination[], const char path[], PetscErrorCode (*write)(FILE *, void *),
                              void *context)
{
  FILE *const standard = StandardStream(destination);
  FILE *const file     = standard ? standard : fopen(destination, "wb");

  PetscFunctionBegin;
  CheckSystem(file, path);
  const PetscErrorCode code    = write(file, context);
  const int            flushed = fflush(file) == 0 && !ferror(file);
  const int            closed  = standard || fclose(file) == 0;

  PetscCall(code);
  CheckSystem(flushed && closed, path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolReplaceWrite(const char path[], PetscErrorCode (*write)(FILE *, void *), void *context)
{
  char temporary[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  if (IsStream(path)) {
    PetscCall(WriteTo(path, path, write, context));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SolReplaceBegin(path, temporary));
  const PetscErrorCode code = WriteTo(temporary, path, write, context);

  PetscCall(SolReplaceEnd(path, temporary, code ? PETSC_FALSE : PETSC_TRUE));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
