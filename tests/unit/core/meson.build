unit_tests += {
  'channel': files('channel.c'),
  'frame': files('frame.c'),
  'history': files('history.c'),
  'json': files('json.c'),
  'tenant': files('tenant.c'),
}
fuzzers += {'command': files('../../fuzz/command.c'), 'frame': files('../../fuzz/frame.c')}
