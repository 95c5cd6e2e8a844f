readers_sources = files(
  'case/case.c',
  'case/convert.c',
  'case/inverters.c',
  'case/island.c',
  'case/machines.c',
  'case/remarks.c',
  'case/solved.c',
  'clouds.c',
  'event_schema.c',
  'grid_file.c',
  'matpower/brackets.c',
  'matpower/expression.c',
  'matpower/gencost.c',
  'matpower/scanner.c',
  'matpower/script.c',
  'matpower/tables.c',
  'matpower/workspace.c',
  'psse/correction.c',
  'psse/dc_line.c',
  'psse/dyr.c',
  'psse/equipment.c',
  'psse/models.c',
  'psse/raw.c',
  'psse/record.c',
  'psse/transformer.c',
  'request.c',
  'scenario_load.c',
  'scenario_schema.c',
  'series_schema.c',
  'shipped.c',
)
subdir('csv')

readers_needs = [common, cc.find_library('csv')]
readers = declare_dependency(
  link_with: static_library('readers', readers_sources, dependencies: readers_needs),
  dependencies: readers_needs,
)
