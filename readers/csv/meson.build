readers_sources += files(
  'extract.c',
  'headings.c',
  'layout.c',
  'number.c',
  'samples.c',
  'sheet.c',
  'stamp.c',
)
