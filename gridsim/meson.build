gridsim_sources = files(
  'world/conditions.c',
  'world/faults.c',
  'world/gains.c',
  'world/station.c',
  'world/telemetry.c',
  'world/trace.c',
  'world/world.c',
)
subdir('plant')

gridsim = declare_dependency(
  link_with: static_library('gridsim', gridsim_sources, dependencies: [common, klu]),
  dependencies: [common, klu],
)
