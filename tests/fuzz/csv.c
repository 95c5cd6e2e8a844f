/* A CSV file, under a few queries. Whatever is read must be a series that can be played. */
#include <stdlib.h>

#include "common/base/text.h"
#include "readers/csv/extract.h"
#include "tests/fuzz/target.h"

static void extract(const struct buffer *text, const struct csv_query *query)
{
    struct arena arena = {0};
    struct series series = {0};
    struct error error;
    if (csv_extract(text->bytes, text->length, query, &arena, &series, &error)) {
        for (size_t i = 0; i < series.count; i++) {
            const struct series_point *point = &series.points[i];
            bool is_in_order = i == 0 ? point->time_s >= 0 : point->time_s > point[-1].time_s;
            if (!is_in_order || !isfinite(point->time_s) || !isfinite(point->value))
                abort();
        }
    }
    arena_release(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct csv_query queries[] = {empty_csv_query, empty_csv_query, empty_csv_query,
                                  empty_csv_query, empty_csv_query};
    struct row_filter filter = {"zone", {"A", NAN}};
    queries[1].column.text = "power";
    queries[1].from.text = "12:00:05";
    queries[1].to.text = "2024-06-02 00:00";
    queries[2].column.number = 2;
    queries[2].from.number = 5;
    queries[2].to.number = 25;
    queries[2].max_gap_s = 60;
    queries[3].step_s = 1;
    queries[4].where = (struct row_filters){&filter, 1};
    queries[4].time_unit = TIME_UNIT_HHMM;

    struct buffer text = {0};
    struct error error;
    buffer_append(&text, data, size);
    if (text_decode(&text, &error))
        extract(&text, &queries[size % COUNT_OF(queries)]);
    buffer_release(&text);
    return 0;
}
