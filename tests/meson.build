check = dependency('check', required: get_option('tests'), include_type: 'system')
if not check.found()
  subdir_done()
endif

unit_tests = [
  'api/library',
  'control/half_line',
  'control/metrics',
  'control/node',
  'control/past',
  'control/trim',
  'core/channel',
  'core/decimal',
  'core/frame',
  'core/history',
  'core/hosted_bus',
  'core/json',
  'core/tick_queue',
  'dashboard/guard',
  'dashboard/recording',
  'plant/circuit',
  'readers/csv',
  'readers/series',
  'remote/point',
  'study/render',
]

support = static_library('support', 'unit/support.c', dependencies: [check, cli])
foreach path : unit_tests
  name = fs.name(path)
  program = executable('unit-' + name, 'unit' / path + '.c', link_with: support, dependencies: [check, cli, api])
  test(name, program, timeout: 300)
endforeach

# Outside a fuzzing build the targets are still compiled, so that they do not rot.
foreach name : ['case', 'command', 'csv', 'dyr', 'frame', 'raw', 'scenario']
  sources = 'fuzz' / name + '.c'
  if get_option('fuzz')
    executable('fuzz-' + name, sources, dependencies: cli, link_args: '-fsanitize=fuzzer')
  else
    static_library('fuzz-' + name, sources, dependencies: cli)
  endif
endforeach
