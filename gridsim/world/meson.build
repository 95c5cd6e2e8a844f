gridsim_sources += files(
  'conditions.c',
  'faults.c',
  'gains.c',
  'station.c',
  'survey.c',
  'telemetry.c',
  'trace.c',
  'world.c',
)
