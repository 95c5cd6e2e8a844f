#include "readers/grid_file.h"

#include <string.h>
#include <strings.h>

#include "common/json/parse.h"
#include "readers/matpower/convert.h"

static cJSON *import_with_defaults(const char *path, struct error *error)
{
    struct matpower_case matpower;
    struct buffer notes = {0};
    cJSON *grid = case_read(&matpower, path, error)
                      ? case_to_grid(&matpower, &default_import_rules, &notes)
                      : NULL;
    buffer_release(&notes);
    case_release(&matpower);
    return grid;
}

cJSON *grid_file_read(const char *path, struct error *error)
{
    const char *extension = strrchr(path, '.');
    bool is_case = extension && strcasecmp(extension, ".m") == 0;
    return is_case ? import_with_defaults(path, error) : json_parse_file(path, error);
}
