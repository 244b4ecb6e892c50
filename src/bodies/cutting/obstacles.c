/* Lists the chords of every line of the fine lattice. */
#include "bodies/cutting/obstacles.h"
#include "bodies/cutting/section.h"

/* The set of directions along which a unit normal has a clear component. Two normals whose product is below SOL_OPPOSED
   have such components of opposite signs along some axis. */
static unsigned char Facing(const float normal[3])
{
  int directions = 0;

  for (int a = 0; a < 3; a++) {
    const int up = normal[a] > -SOL_OPPOSED / 3, down = normal[a] < SOL_OPPOSED / 3;

    directions |= (up << a) | (down << (SOL_DOWN_BITS + a));
  }
  return (unsigned char)directions;
}

static PetscErrorCode ListLines(SolObstacles *obstacles, SolSection *section)
{
  const int           a      = section->line.along;
  const SolPositions *fine   = &obstacles->scene->fine[a];
  const SolChords    *chords = &section->line.chords;
  int                *start  = obstacles->start[a];

  PetscFunctionBegin;
  PetscCall(SolSectionSetUp(section));
  for (PetscInt plane = section->planes.begin; plane < section->planes.end; plane++) {
    PetscCall(SolSectionSetPlane(section, plane));
    for (PetscInt row = section->rows.begin; row < section->rows.end; row++) {
      PetscCall(SolSectionFindChords(section, row, section->rows.x[row]));
      for (size_t c = 0; c < chords->n; c++) {
        const PetscReal *end    = chords->chord[c].end;
        const PetscInt   first  = SolFirstAtLeast(fine->x, 0, fine->n, end[0]);
        PetscInt         beyond = SolFirstAtLeast(fine->x, first, fine->n, end[1]);

        if (beyond < fine->n && fine->x[beyond] == end[1]) beyond++;
        if (first == fine->n || beyond == 0) continue;
        PetscCall(SolMakeRoom(obstacles->n[a], sizeof(SolObstacle), &obstacles->room[a], &obstacles->obstacle[a]));
        obstacles->obstacle[a][obstacles->n[a]++] =
            (SolObstacle){first,
                          beyond - 1,
                          chords->chord[c],
                          {Facing(chords->chord[c].normal[0]), Facing(chords->chord[c].normal[1])}};
      }
      *++start = (int)obstacles->n[a];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static SolStack StackAlong(const SolObstacles *obstacles, int a)
{
  return (SolStack){a, obstacles->scene->fine[a].x, obstacles->begin[a], obstacles->end[a], 0};
}

PetscErrorCode SolObstaclesSetUp(SolObstacles *obstacles)
{
  const SolScene *scene = obstacles->scene;
  PetscInt       *begin = obstacles->begin, *end = obstacles->end;

  PetscFunctionBegin;
  for (int a = 0; a < 3; a++)
    SolNarrowRange(scene->fine[a].x, scene->bounds.low[a], scene->bounds.high[a], 0, &begin[a], &end[a]);
  for (int a = 0; a < scene->whole.dim; a++) {
    const int  normal = a == 0, across = a == 2 ? 1 : 2;
    SolSection section = {.line   = {.scene = scene, .along = a, .obstacles = PETSC_TRUE},
                          .planes = StackAlong(obstacles, normal),
                          .rows   = StackAlong(obstacles, across)};

    obstacles->stride[a][across] = 1;
    obstacles->stride[a][normal] = end[across] - begin[across];
    PetscCall(PetscCalloc1((end[across] - begin[across]) * (end[normal] - begin[normal]) + 1, &obstacles->start[a]));
    const PetscErrorCode error = ListLines(obstacles, &section);
    PetscCall(SolSectionDestroy(&section));
    PetscCall(error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolObstaclesDestroy(SolObstacles *obstacles)
{
  PetscFunctionBegin;
  for (int a = 0; a < 3; a++) {
    PetscCall(PetscFree(obstacles->obstacle[a]));
    PetscCall(PetscFree(obstacles->start[a]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
