agent_daemon = files('daemon/host.c', 'daemon/main.c', 'daemon/peers.c', 'daemon/uplink.c')

# All that does no I/O, which the library and the tests link too.
agent_sources = files(
  'core/law_view.c',
  'core/link.c',
  'core/node.c',
  'core/sender.c',
  'core/tampering.c',
  'daemon/hosted_bus.c',
)
agent_needs = [laws]
agent = declare_dependency(
  link_with: static_library('agent', agent_sources, dependencies: agent_needs),
  dependencies: agent_needs,
)
