#include "common/model/grid_file.h"

#include "common/json/parse.h"

cJSON *grid_file_read(const char *path, struct error *error)
{
    return json_parse_file(path, error);
}
