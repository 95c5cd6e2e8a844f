check = dependency('check', required: get_option('tests'), include_type: 'system')
if not check.found()
  subdir_done()
endif

# Each folder adds to these: a name, and the sources of one program.
unit_tests = {}
fuzzers = {}
subdir('unit/core')
subdir('unit/control')
subdir('unit/plant')
subdir('unit/readers')
subdir('unit/study')
subdir('unit/dashboard')

support = static_library('support', 'unit/support.c', dependencies: [check, cli])
foreach name, sources : unit_tests
  test(name, executable('unit-' + name, sources, link_with: support, dependencies: [check, cli]), timeout: 300)
endforeach

# Outside a fuzzing build the targets are still compiled, so that they do not rot.
foreach name, sources : fuzzers
  if get_option('fuzz')
    executable('fuzz-' + name, sources, dependencies: cli, link_args: '-fsanitize=fuzzer')
  else
    static_library('fuzz-' + name, sources, dependencies: cli)
  endif
endforeach
