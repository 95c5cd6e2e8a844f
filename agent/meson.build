agent_daemon = files('daemon/host.c', 'daemon/main.c', 'daemon/peers.c', 'daemon/uplink.c')

# All that does no I/O, which `ofcnet sim` and the tests link too.
agent_sources = files(
  'core/link.c',
  'core/node.c',
  'daemon/tenant.c',
  'law/agc.c',
  'law/dapi.c',
  'law/direct.c',
  'law/droop.c',
  'law/gradient.c',
  'law/half_line.c',
  'law/law.c',
  'law/leaky.c',
  'law/local.c',
  'law/passive.c',
  'law/trim.c',
)

agent = declare_dependency(
  link_with: static_library('agent', agent_sources, dependencies: common),
  dependencies: common,
)
