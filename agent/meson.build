agent_sources = files('core/link.c', 'core/node.c', 'daemon/tenant.c')
agent_daemon = files('daemon/host.c', 'daemon/main.c', 'daemon/peers.c', 'daemon/uplink.c')
subdir('law')

agent = declare_dependency(
  link_with: static_library('agent', agent_sources, dependencies: common),
  dependencies: common,
)
