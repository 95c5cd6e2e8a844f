#include "gridsim/world/bus_list.h"

#include <stdio.h>

#include "common/base/buffer.h"

void bus_list_add(struct bus_list *list, int id)
{
    if (list->count < BUS_LIST_MOST_NAMED)
        list->ids[list->count] = id;
    list->count++;
}

const char *bus_list_text(struct bus_list *list)
{
    struct buffer text = {0};
    buffer_append_text(&text, list->count == 1 ? "bus" : "buses");
    for (size_t i = 0; i < list->count && i < BUS_LIST_MOST_NAMED; i++)
        buffer_printf(&text, "%s %d", i > 0 ? "," : "", list->ids[i]);
    if (list->count > BUS_LIST_MOST_NAMED)
        buffer_printf(&text, " and %zu more", list->count - BUS_LIST_MOST_NAMED);
    snprintf(list->text, sizeof list->text, "%s", text.bytes);
    buffer_release(&text);
    return list->text;
}
