agent_sources += files(
  'agc.c',
  'dapi.c',
  'direct.c',
  'droop.c',
  'gradient.c',
  'half_line.c',
  'law.c',
  'leaky.c',
  'local.c',
  'passive.c',
  'trim.c',
)
