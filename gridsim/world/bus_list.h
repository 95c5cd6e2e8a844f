/* Names a set of buses in a sentence, however many there are. */
#pragma once

#include <stddef.h>

enum {
    BUS_LIST_MOST_NAMED = 10,
    BUS_LIST_TEXT_SIZE = 192
};

/* A zeroed list is empty and ready. */
struct bus_list {
    size_t count;
    int ids[BUS_LIST_MOST_NAMED];
    char text[BUS_LIST_TEXT_SIZE];
};

void bus_list_add(struct bus_list *list, int id);

/* "bus 3", "buses 3, 30" or "buses 1, 2, ... and 29 more". The text lives in the list. */
const char *bus_list_text(struct bus_list *list);
