#include "readers/grid_file.h"

#include <string.h>
#include <strings.h>

#include "common/json/parse.h"
#include "readers/case/convert.h"
#include "readers/matpower/tables.h"

static cJSON *import_with_defaults(const char *path, struct error *error)
{
    struct power_case source;
    struct buffer notes = {0};
    cJSON *grid = case_read(&source, path, error)
                      ? case_to_grid(&source, &default_import_rules, &notes)
                      : NULL;
    buffer_release(&notes);
    case_release(&source);
    return grid;
}

bool grid_file_is_case(const char *path)
{
    const char *extension = strrchr(path, '.');
    return extension && strcasecmp(extension, ".m") == 0;
}

cJSON *grid_file_read(const char *path, struct error *error)
{
    return grid_file_is_case(path) ? import_with_defaults(path, error)
                                   : json_parse_file(path, error);
}
