/* Writes indented JSON. A key is NULL inside a list. */
#ifndef APP_JSON_H
#define APP_JSON_H

#include <stdio.h>

typedef struct {
  FILE *file;
  int   depth, entries; /* entries: whether the innermost object or list has any yet */
} AppJson;

/* `bracket` is one of {[ and one of }]. */
void AppJsonOpen(AppJson *json, const char key[], char bracket);
void AppJsonClose(AppJson *json, char bracket);
/* NULL and empty strings, and numbers that are not finite, become null. */
void AppJsonString(AppJson *json, const char key[], const char text[]);
void AppJsonNumber(AppJson *json, const char key[], double value);
void AppJsonNumbers(AppJson *json, const char key[], int n, const double values[]);

#endif
