/* For the programs that start MPI. The library itself never does. */
#ifndef SOL_LONE_H
#define SOL_LONE_H

#include "base/base.h"

/* Whether the environment is that of a rank, which mpiexec or srun has started. */
static inline int SolIsLaunched(void)
{
  static const char *const launchers[] = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(launchers); i++)
    if (getenv(launchers[i])) return 1;
  return 0;
}

/* A process that no launcher started is alone: Open MPI need not start a daemon or search for networks, nor hwloc
   for devices. Nor does it need a session folder, which lone processes would share and remove under each other.
   Whatever the user has set stays. Returns whether the process is alone. */
static inline int SolPrepareIfAlone(void)
{
  static const char *const defaults[][2] = {{"OMPI_MCA_ess_singleton_isolated", "1"},
                                            {"OMPI_MCA_orte_create_session_dirs", "0"},
                                            {"OMPI_MCA_pml", "ob1"},
                                            {"OMPI_MCA_btl", "self"},
                                            {"HWLOC_PLUGINS_PATH", "/dev/null"},
                                            {"HWLOC_COMPONENTS", "-x86"}};

  if (SolIsLaunched()) return 0;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(defaults); i++) (void)setenv(defaults[i][0], defaults[i][1], 0);
  return 1;
}

#endif
