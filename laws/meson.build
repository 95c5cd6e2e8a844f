laws_sources = files(
  'agc.c',
  'catalogue.c',
  'dapi.c',
  'distributed/direct.c',
  'distributed/distributed.c',
  'distributed/gradient.c',
  'distributed/half_line.c',
  'distributed/trim.c',
  'distributed/tuning.c',
  'droop.c',
  'leaky.c',
  'local.c',
)
laws_needs = [readers]
laws = declare_dependency(
  link_with: static_library('laws', laws_sources, dependencies: laws_needs),
  dependencies: laws_needs,
)
