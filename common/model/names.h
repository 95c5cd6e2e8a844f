/* From the names that people use for buses, lines and units to indices into a grid. */
#pragma once

#include "common/model/communication.h"

bool find_bus(const struct grid *grid, int id, size_t *bus, struct error *error);
bool find_unit(const struct grid *grid, const char *name, size_t *unit, struct error *error);

/* "3-18" or "3-18#2", from either end. Gives the end at the bus named first. */
bool find_line(const struct grid *grid, const char *name, size_t *end, struct error *error);

/* "3-18": two buses with at least one link between them. */
bool find_neighbours(const struct communication *communication, const char *name, size_t *first,
                     size_t *second, struct error *error);

/* Gives each line the name that find_line() knows it by. */
void name_lines(struct grid *grid, struct arena *arena);
