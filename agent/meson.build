agent_sources = files('core/link.c', 'core/node.c')
subdir('law')

agent = declare_dependency(
  link_with: static_library('agent', agent_sources, dependencies: common),
  dependencies: common,
)
