cli_main = files('main.c')
cli_sources = files('command.c')
cli_needs = [lib, remote, cc.find_library('metis'), dependency('libmicrohttpd', include_type: 'system')]

subdir('batch')
subdir('cluster')
subdir('compose')
subdir('dashboard')
subdir('import')
subdir('inspect')
subdir('live')
subdir('plant')
subdir('record')
subdir('render')
subdir('report')
subdir('score')
subdir('sim')
subdir('study')
subdir('sweep')
subdir('waveforms')

cli = declare_dependency(
  link_with: static_library('cli', cli_sources, dashboard_assets, dependencies: cli_needs),
  dependencies: cli_needs,
)
