readers_sources += files(
  'calendar.c',
  'extract.c',
  'headings.c',
  'layout.c',
  'number.c',
  'row_time.c',
  'samples.c',
  'sheet.c',
  'stamp.c',
  'time_columns.c',
  'time_scale.c',
  'where.c',
)
