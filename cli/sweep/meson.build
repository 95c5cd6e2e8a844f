cli_sources += files(
  'cells.c',
  'figures.c',
  'labels.c',
  'plan.c',
  'publish.c',
  'rows.c',
  'sketch.c',
  'sweep.c',
)
