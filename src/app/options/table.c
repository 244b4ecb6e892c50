/* Every option of the command, in the order of -help. To add one, add a row. */
#include <stddef.h>

#include "app/options/table.h"

const char *const AppFlowNames[]   = {"rest", "uniform", "chandrasekhar_reid", "taylor_green", "random", "AppFlowKind",
                                      "APP_", NULL};
const char *const AppLayoutNames[] = {"default", "nodes", "staggered", "SolLocation", "SOL_LOCATION_", NULL};
static const char *const output_layouts[] = {"default",         "nodes",   "staggered", "input",
                                             "AppOutputLayout", "APP_AS_", NULL};

#define AT(type, member)            .kind = (type), .at = offsetof(AppSettings, member)
#define TEXT(member)                AT(APP_TEXT, member)
#define FLAG(member)                AT(APP_FLAG, member)
#define CHOICE(member, list)        AT(APP_CHOICE, member), .choices = (list)
#define REALS(member, fewest, room) AT(APP_REALS, member), .least = (fewest), .most = (room)
#define COUNTS(member, room, low, high)                                                                                \
  AT(APP_COUNTS, member), .least = 1, .most = (room), .lowest = (low), .highest = (high)
#define SIZES(member)   COUNTS(member, 3, SOL_MIN_POINTS, INT_MAX)
#define COUNTED(member) .count = offsetof(AppSettings, member)
#define INCLUDE(folder) .kind = APP_INCLUDE, .shipped = (folder)
#define PROJECTOR       .scope = APP_BY_PROJECTOR
#define BODY            .scope = APP_BY_BODY
#define PETSC           .scope = APP_BY_PETSC

/* clang-format off */
const AppOption AppOptions[] = {
  {.help = "Input"},
  {"-input", "FILE...", "a field in any format; several make a series", APP_FOR_FIELD, TEXT(source.input),
   .overrides = "-flow"},
  {"-frame", "N", NULL, APP_FOR_FILE, COUNTS(frame, 1, 0, INT_MAX), COUNTED(n_frame)},
  {"-level", "N", NULL, APP_FOR_FILE, COUNTS(level, 1, 0, INT_MAX), COUNTED(n_level)},
  {"-input_fields", "u,v,w", "datasets or columns", APP_FOR_FILE, TEXT(source.read.fields)},
  {"-input_coordinates", "x,y,z", NULL, APP_FOR_FILE, TEXT(source.read.coordinates)},
  {"-input_grid", "FILE", NULL, APP_FOR_FILE, TEXT(source.read.grid)},
  {"-spacing", "h[,h,h]", "for files that do not say", APP_FOR_FILE | APP_FOR_FLOW_GRID,
   REALS(source.read.spacing, 1, 3), COUNTED(source.read.n_spacing), .overrides = "-domain"},
  {"-origin", "x,y,z", NULL, APP_FOR_FILE | APP_FOR_FLOW_GRID, REALS(source.read.origin, 1, 3),
   COUNTED(source.read.n_origin)},
  {"-axis_order", "zyx|xyz", NULL, APP_FOR_FILE | APP_FOR_FLOW_GRID, TEXT(source.read.axis_order)},
  {"-geometry", "NAME", "what the axes mean", APP_FOR_FIELD, CHOICE(source.read.geometry, SolGeometries)},
  {"-sphere_radius", "R", NULL, PROJECTOR},
  {"-gaps", NULL, "what becomes of invalid vectors", APP_FOR_FILE, CHOICE(source.gaps, SolGapTreatments)},
  {"-valid", "NAME", NULL, APP_FOR_FILE, TEXT(source.read.valid)},
  {"-invalid", "NAME", NULL, APP_FOR_FILE, TEXT(source.read.invalid)},
  {"-smooth", "[LENGTH]", "remove a measurement's noise, and fill its gaps", PROJECTOR},
  {"-outliers", NULL, NULL, PROJECTOR},
  {"-mask", "NAME|FILE|none", "a solid", APP_FOR_FIELD, TEXT(source.read.mask)},
  {"-mask_threshold", "T", NULL, APP_FOR_FIELD, REALS(source.read.mask_threshold, 1, 1), COUNTED(n_threshold)},
  {"-mask_invert", NULL, NULL, APP_FOR_FIELD, FLAG(source.read.mask_invert)},
  {"-mask_velocity", "u,v,w", NULL, PROJECTOR},
  {"-flow", "NAME", "built in", APP_FOR_FIELD, CHOICE(source.flow.kind, AppFlowNames), COUNTED(n_flow), .overrides = "-input"},
  {"-flow_velocity", "u,v,w", NULL, APP_FOR_UNIFORM, REALS(source.flow.velocity, 2, 3)},
  {"-flow_seed", "N", NULL, APP_FOR_RANDOM, COUNTS(source.flow.seed, 1, 0, 1e15)},
  {"-grid_size", "nx,ny[,nz]", "the flow's grid", APP_FOR_BARE_VEC | APP_FOR_FLOW_GRID, SIZES(source.flow.shape.n),
   COUNTED(source.flow.shape.dim)},
  {"-domain", "xmin,xmax,...", NULL, APP_FOR_FLOW_GRID, REALS(source.flow.domain, 2, 6), COUNTED(source.flow.n_domain),
   .overrides = "-spacing -origin"},
  {"-domain_closed", NULL, NULL, APP_FOR_FLOW_GRID, FLAG(source.flow.closed)},
  {"-layout", NULL, NULL, APP_FOR_FLOW_GRID, CHOICE(source.flow.shape.location, AppLayoutNames)},
  {"-regrid_size", "nx,ny,nz", "interpolate first", APP_FOR_FIELD, SIZES(source.regrid.n), COUNTED(source.regrid.dim)},
  {"-regrid_layout", NULL, NULL, APP_FOR_FIELD, CHOICE(source.regrid.location, AppLayoutNames)},
  {"-regrid_to", "FILE", NULL, APP_FOR_FIELD, TEXT(source.regrid_to)},
  {"-regrid_method", NULL, NULL, PROJECTOR, .choices = SolRegridMethods},

  {.help = "Faces and method"},
  {"-bc", "TYPE", "every face (no default)", PROJECTOR, .choices = SolBoundaries, .overrides = "-bc_*"},
  {"-bc_x", "TYPE", "one axis or face", PROJECTOR, .overrides = "-bc_xm*"},
  {"-bc_y", "TYPE", NULL, PROJECTOR, .overrides = "-bc_ym*"},
  {"-bc_z", "TYPE", NULL, PROJECTOR, .overrides = "-bc_zm*"},
  {"-bc_xmin -bc_xmax -bc_ymin -bc_ymax -bc_zmin -bc_zmax", "TYPE", NULL, PROJECTOR},
  {"-bc_xmin_velocity -bc_xmax_velocity -bc_ymin_velocity -bc_ymax_velocity -bc_zmin_velocity -bc_zmax_velocity",
   "u,v,w", NULL, PROJECTOR},
  {"-method", NULL, "the paper's, or zero divergence with every given velocity kept", PROJECTOR, .choices = SolMethods},
  {"-scheme", NULL, "the derivative", PROJECTOR, .choices = SolSchemes},
  {"-mean", NULL, NULL, PROJECTOR, .choices = SolMeans},
  {"-margin", "F", "zero margin as a fraction of the extent", PROJECTOR, .overrides = "-margin_cells"},
  {"-margin_cells", "N", NULL, PROJECTOR, .overrides = "-margin"},
  {"-least_squares", NULL, "accept a net flux into a closed region, and report what is left", PROJECTOR},
  {"-balance", "[false]", NULL, PROJECTOR},
  {"-weight", "NAME", "the cost of a change: a density or confidence", APP_FOR_FILE, TEXT(source.read.weight)},
  {"-weight_axes", "a,b,c", NULL, PROJECTOR},
  {"-source", "NAME", "the divergence that the result is to have", APP_FOR_FILE, TEXT(source.read.source)},
  {"-anelastic", "NAME", NULL, APP_FOR_FILE, TEXT(source.read.anelastic)},

  {.help = "Bodies"},
  {"-body_shape", "NAME", "box|ball|ellipsoid|cylinder", BODY, .overrides = "-body_file"},
  {"-body_file", "STL|OUTLINE", NULL, BODY, .overrides = "-body_shape"},
  {"-body_radius", "r[,r,r]", NULL, BODY},
  {"-body_invert", NULL, NULL, BODY},
  {"-body_center", "x,y,z", "its place", BODY},
  {"-body_scale", "S", NULL, BODY},
  {"-body_offset", "D", NULL, BODY},
  {"-body_angle", "DEG", NULL, BODY},
  {"-body_axis", "x,y,z", NULL, BODY},
  {"-body_velocity", "u,v,w", "its motion", BODY},
  {"-body_spin", "W", NULL, BODY},
  {"-body_swell", "RATE", NULL, BODY},
  {"-bodies", "a,b", "several: -body_a_shape, -body_b_file, ...", PROJECTOR},
  {"-terrain", "NAME|FILE", NULL, PROJECTOR},
  {"-surface", "NAME", "how bodies meet the grid", PROJECTOR, .choices = SolSurfaceTypes},
  {"-viscosity", "NU", NULL, PROJECTOR},
  {"-time_step", "DT", NULL, PROJECTOR},
  {"-layer", "D", "a smooth layer without slip", PROJECTOR, .overrides = "-layer_cells"},
  {"-layer_cells", "N", NULL, PROJECTOR, .overrides = "-layer"},
  {"-blend", "[false]", NULL, PROJECTOR},

  {.help = "Output"},
  {"-output", "FILE", "in the format of its extension; in a series {name} and {index} are filled in",
   APP_FOR_OUTPUT | APP_FOR_STUDY, TEXT(output.path)},
  {"-output_vorticity", NULL, "adds it", APP_FOR_OUTPUT, FLAG(output.vorticity)},
  {"-output_divergence", NULL, NULL, APP_FOR_OUTPUT, FLAG(output.divergence)},
  {"-output_potential", NULL, NULL, APP_FOR_PROJECTION, FLAG(output.potential)},
  {"-output_streamfunction", NULL, NULL, APP_FOR_PROJECTION, FLAG(output.streamfunction)},
  {"-output_extended", NULL, NULL, APP_FOR_PROJECTION, FLAG(output.extended)},
  {"-output_layout", NULL, "input gives your own file back", APP_FOR_OUTPUT,
   CHOICE(output.layout, output_layouts)},
  {"-petibm_points", "N|FILE", NULL, APP_FOR_OUTPUT, TEXT(output.petibm_points)},
  {"-summary", "FILE", "the report as JSON", APP_FOR_OUTPUT, TEXT(output.summary)},
  {"-progress", "[false]", NULL, APP_FOR_PROGRESS, FLAG(progress), COUNTED(n_progress)},

  {.help = "Study"},
  {"-solvers", "a,b", "solver files, or names of shipped ones (default: all of those)", APP_FOR_STUDY,
   TEXT(study.solvers)},
  {"-sizes", "64,128x32", "grids", APP_FOR_STUDY, TEXT(study.sizes)},
  {"-time_limit", "SECONDS", NULL, APP_FOR_STUDY, REALS(study.time_limit, 1, 1)},
  {"-histories", "FILE", NULL, APP_FOR_STUDY, TEXT(study.histories)},

  {.help = "Options files and PETSc"},
  {"-options_file", "FILE", "the command line overrides it", APP_AT_START, INCLUDE(NULL)},
  {"-case", "NAME", NULL, APP_AT_START, INCLUDE("cases")},
  {"-solver", "NAME", NULL, APP_AT_START, INCLUDE("solvers")},
  {"-options_file_yaml -options_string_yaml", "FILE", NULL, APP_AT_START, INCLUDE(NULL)},
  {"-ksp_type", "NAME", "with -ksp_*, -pc_*, -mg_*", PETSC},
  {"-pc_type", "NAME", NULL, PETSC},
  {"-dm_mat_type", "aij|shell", NULL, PETSC},
  {"-warm_start", NULL, NULL, PROJECTOR},
  {"-da_grid_x -da_grid_y -da_grid_z", "N", "the DMDA", PETSC},
  {"-da_refine -da_refine_x -da_refine_y -da_refine_z", "N", NULL, PETSC},
  {"-da_processors_y -da_processors_x -da_processors_z", "N", NULL, PETSC},
  {"-dm_view -da_view", "[VIEWER]", NULL, PETSC},
  {"-help", "[all]", "with all, added to a run, lists PETSc's options too", .scope = APP_AT_START},
  {"-version", NULL, NULL, .scope = APP_AT_START},
};
/* clang-format on */

const size_t AppOptionCount = PETSC_STATIC_ARRAY_LENGTH(AppOptions);

const AppOption *AppOptionFind(const char name[])
{
  for (size_t i = 0; i < AppOptionCount; i++)
    if (AppWordsMatch(AppOptions[i].names, name)) return &AppOptions[i];
  return NULL;
}

int AppOptionFirstChoice(const AppOption *option)
{
  return !strcmp(option->choices[0], "default");
}
