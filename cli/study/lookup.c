#include "cli/study/lookup.h"

#include <string.h>

#include "common/base/text.h"

static const char **item_at(struct named_list list, size_t index)
{
    return (const char **)((char *)list.items + index * list.size);
}

void *find_named(struct named_list list, const char *name, struct error *error)
{
    struct spelling spelling = {.typed = name};
    for (size_t i = 0; i < list.count; i++)
        if (strcmp(*item_at(list, i), name) == 0)
            return item_at(list, i);
    for (size_t i = 0; i < list.count; i++)
        spelling_offer(&spelling, *item_at(list, i));
    spelling_explain(&spelling, list.kind, error);
    return NULL;
}

bool check_names_differ(struct named_list list, struct error *error)
{
    for (size_t i = 0; i < list.count; i++)
        if (find_named(list, *item_at(list, i), error) != item_at(list, i))
            return fail(error, "two %ss are called \"%s\"", list.kind, *item_at(list, i));
    return true;
}
