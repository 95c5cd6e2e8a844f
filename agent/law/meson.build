agent_sources += files(
  'agc.c',
  'dapi.c',
  'direct.c',
  'droop.c',
  'gradient.c',
  'law.c',
  'leaky.c',
  'local.c',
  'passive.c',
  'trim.c',
)
