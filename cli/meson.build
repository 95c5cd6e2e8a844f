# A folder adds its sources, its libraries and its commands, in the order of `ofcnet --help`.
cli_main = files('main.c')
cli_sources = files(
  'cluster/child.c',
  'cluster/cluster.c',
  'cluster/keys.c',
  'cluster/placement.c',
  'cluster/run.c',
  'live/client.c',
  'live/gauge.c',
  'live/inject.c',
  'live/phrase.c',
  'live/screen.c',
  'live/watch.c',
  'inspect/check.c',
  'inspect/optimum.c',
  'inspect/schema.c',
  'score/history.c',
  'score/optimum.c',
  'score/program.c',
  'score/score.c',
  'score/summary.c',
  'sim/output.c',
  'sim/sim.c',
  'sim/simulation.c',
)
cli_needs = [agent, gridsim, ipopt, cc.find_library('metis'), dependency('openmp', required: not get_option('fuzz'))]
cli_commands = ['run', 'sim', 'optimum', 'check', 'schema', 'inject', 'watch', 'keys']
subdir('compose')
subdir('dashboard')
subdir('record')
subdir('report')
subdir('batch')
subdir('study')
subdir('sweep')
subdir('import')
subdir('waveforms')

command_list = configuration_data()
command_list.set('FOR_EACH_COMMAND(X)', 'X(' + ') X('.join(cli_commands) + ')')
configure_file(output: 'commands.h', configuration: command_list)
cli_includes = include_directories('.')

cli = declare_dependency(
  link_with: static_library('cli', cli_sources, dependencies: cli_needs),
  include_directories: cli_includes,
  dependencies: cli_needs,
)
