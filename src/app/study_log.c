/* A study's table on the screen, and its CSV files. */
#include "app/series.h"
#include "app/study.h"

static PetscErrorCode OpenCsv(AppCsv *csv, const char header[])
{
  PetscFunctionBegin;
  if (!csv->path) PetscFunctionReturn(PETSC_SUCCESS);
  csv->stream = open_memstream(&csv->text, &csv->size);
  PetscCheck(csv->stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  (void)fputs(header, csv->stream);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveCsv(AppCsv *csv)
{
  PetscFunctionBegin;
  if (!csv->stream) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(fflush(csv->stream) == 0, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  PetscCall(AppWriteText(csv->path, csv->text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CloseCsv(AppCsv *csv)
{
  if (csv->stream) (void)fclose(csv->stream);
  free(csv->text);
}

/* An apostrophe keeps a spreadsheet from taking the text for a formula. */
static void PutText(FILE *stream, const char text[], char end)
{
  const char *quote = strpbrk(text, ",;\"\t\r\n") ? "\"" : "";
  const char  first = text[strspn(text, " \t\r\n")];

  (void)fprintf(stream, "%s%s", quote, first && strchr("=+-@", first) ? "'" : "");
  for (const char *c = text; *c; c++) (void)fprintf(stream, *c == '"' ? "\"%c" : "%c", *c);
  (void)fprintf(stream, "%s%c", quote, end);
}

PetscErrorCode AppStudyLogOpen(AppStudyLog *log)
{
  PetscFunctionBegin;
  PetscCall(OpenCsv(&log->rows,
                    "solver,grid,method,ranks,unknowns,time_setup,time_solve,iterations,residual,divergence,"
                    "unknowns_per_second,memory_mb,status,message\n"));
  PetscCall(OpenCsv(&log->histories, "solver,grid,solve,iteration,residual\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintRow(const AppRow *row, int first)
{
  PetscFunctionBegin;
  if (first)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-15s %-12s %9s %9s %6s %9s %10s %10s %7s  status\n", "solver", "grid",
                          "set-up/s", "solve/s", "its", "residual", "divergence", "unknowns/s", "MB"));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-15s %-12s ", row->solver, row->grid));
  if (isfinite(row->time_solve))
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%9.4f %9.4f %6.0f %9.2e %10.3e %10.2e %7.1f", row->time_setup,
                          row->time_solve, row->iterations, row->residual, row->divergence,
                          row->unknowns / row->time_solve, row->memory));
  else PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%66s", ""));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "  %s%s%s\n", row->status, row->failure.message[0] ? ": " : "",
                        row->failure.message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppStudyLogRow(AppStudyLog *log, const AppRow *row)
{
  FILE       *stream = log->rows.stream;
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCall(PrintRow(row, log->rows.size == 0));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PutText(stream, row->solver, ',');
  (void)fprintf(stream, "%s,%s,%d,", row->grid, row->method, ranks);

  const double figures[] = {row->unknowns,
                            row->time_setup,
                            row->time_solve,
                            row->iterations,
                            row->residual,
                            row->divergence,
                            row->unknowns / row->time_solve,
                            row->memory};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(figures); i++) {
    if (isfinite(figures[i])) (void)fprintf(stream, figures[i] == floor(figures[i]) ? "%.0f" : "%.6g", figures[i]);
    (void)fputc(',', stream);
  }
  PutText(stream, row->status, ',');
  PutText(stream, row->failure.message, '\n');
  PetscCall(SaveCsv(&log->rows));
  PetscCall(SaveCsv(&log->histories));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void AppStudyLogResidual(AppStudyLog *log, const AppRow *row, PetscInt solve, PetscInt iteration, PetscReal residual)
{
  if (!log->histories.stream) return;
  PutText(log->histories.stream, row->solver, ',');
  (void)fprintf(log->histories.stream, "%s,%" PetscInt_FMT ",%" PetscInt_FMT ",%.6e\n", row->grid, solve, iteration,
                residual);
}

void AppStudyLogClose(AppStudyLog *log)
{
  CloseCsv(&log->rows);
  CloseCsv(&log->histories);
}
