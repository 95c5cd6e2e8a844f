#include "readers/grid_file.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "common/base/file.h"
#include "common/json/parse.h"
#include "readers/case/convert.h"
#include "readers/case/island.h"
#include "readers/matpower/tables.h"
#include "readers/psse/dyr.h"
#include "readers/psse/raw.h"

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

const char *grid_file_case_format(const char *path)
{
    if (has_extension(path, ".m"))
        return "MATPOWER";
    return has_extension(path, ".raw") ? "PSS/E" : NULL;
}

/* Under another name it shows by its start, since no script starts with a digit or with "@!". */
static bool is_raw(const char *path, const char *text)
{
    text += strspn(text, " \t\r\n");
    return grid_file_case_format(path) ? has_extension(path, ".raw")
                                       : isdigit((unsigned char)*text) || *text == '@';
}

static bool parse_case(struct power_case *source, const char *path, const struct buffer *text,
                       const struct import_rules *rules, struct error *error)
{
    if (has_extension(path, ".dyr"))
        return fail(error, "dynamic data go with their case: ofcnet import CASE.raw --dyr FILE");
    if (has_extension(path, ".sav") || has_extension(path, ".rawx"))
        return fail(error,
                    "ofcnet does not read this format of PSS/E; save the case as a RAW file");
    if (is_raw(path, text->bytes))
        return raw_parse(source, text->bytes, text->length, error);
    if (rules->dyr_path)
        return fail(error, "--dyr goes with a PSS/E RAW file; for a MATPOWER case, use --machines");
    return matpower_parse(source, text->bytes, text->length, error);
}

static bool read_dynamics(struct power_case *source, const char *path, struct error *error)
{
    struct buffer text = {0};
    bool is_read =
        file_read_text(path, &text, error) &&
        (dyr_parse(source, text.bytes, text.length, error) || fail_in(error, "%s", path));
    buffer_release(&text);
    return is_read;
}

bool grid_file_read_case(struct power_case *source, const char *path,
                         const struct import_rules *rules, struct error *error)
{
    struct buffer text = {0};
    bool is_read = file_read_text(path, &text, error) &&
                   ((parse_case(source, path, &text, rules, error) &&
                     case_keep_island(source, rules->island_bus_id, error)) ||
                    fail_in(error, "%s", path));
    buffer_release(&text);
    source->nominal_hz = given_or(rules->nominal_hz, source->nominal_hz);
    return is_read && (!rules->dyr_path || read_dynamics(source, rules->dyr_path, error));
}

static cJSON *import_with_defaults(const char *path, struct error *error)
{
    struct power_case source = {0};
    cJSON *grid = grid_file_read_case(&source, path, &default_import_rules, error)
                      ? case_to_grid(&source, &default_import_rules)
                      : NULL;
    case_release(&source);
    return grid;
}

cJSON *grid_file_read(const char *path, struct error *error)
{
    return grid_file_case_format(path) ? import_with_defaults(path, error)
                                       : json_parse_file(path, error);
}
