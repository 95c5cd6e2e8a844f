# A built-in law is a line here, and a `const struct ofcnet_law NAME_law` in its files.
built_in_laws = {
  'distributed': files(
    'distributed/direct.c',
    'distributed/distributed.c',
    'distributed/gradient.c',
    'distributed/half_line.c',
    'distributed/trim.c',
    'distributed/tuning.c',
  ),
  'local': files('local.c'),
  'droop': files('droop.c'),
  'agc': files('agc.c'),
  'dapi': files('dapi.c'),
  'leaky': files('leaky.c'),
  'nodal': files('nodal/limit.c', 'nodal/nodal.c', 'nodal/past.c', 'nodal/tuning.c'),
}

laws_sources = files('catalogue.c', 'choice.c', 'plugin.c', 'python/interpreter.c', 'python/proxy.c', 'tuning.c')
each_law = []
foreach name, sources : built_in_laws
  laws_sources += sources
  each_law += 'DO(@0@_law)'.format(name)
endforeach
configure_file(output: 'built_in.h', configuration: {'EACH_BUILT_IN_LAW(DO)': ' '.join(each_law)})

laws = declare_dependency(
  link_with: static_library('laws', laws_sources, dependencies: readers),
  dependencies: readers,
)
