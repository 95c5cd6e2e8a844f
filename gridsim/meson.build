gridsim_daemon = files(
  'daemon/desk.c',
  'daemon/feed.c',
  'daemon/main.c',
  'daemon/pacer.c',
  'daemon/roster.c',
  'daemon/server.c',
)
gridsim_sources = []
subdir('world')
subdir('plant')

gridsim = declare_dependency(
  link_with: static_library('gridsim', gridsim_sources, dependencies: [common, klu]),
  dependencies: [common, klu],
)
