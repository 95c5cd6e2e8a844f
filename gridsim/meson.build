gridsim_sources = []
subdir('world')
subdir('plant')

gridsim = declare_dependency(
  link_with: static_library('gridsim', gridsim_sources, dependencies: [common, klu]),
  dependencies: [common, klu],
)
