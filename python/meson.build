# The wheel: the package, and in _engine/ the library, the programs and the configs side by side.
# It takes only what has this tag.
tag = 'python-runtime'
site = import('python').find_installation(pure: false).get_install_dir()
engine = site / 'ofcnet' / '_engine'

install_subdir(
  'ofcnet',
  install_dir: site,
  install_tag: tag,
  exclude_directories: ['__pycache__', 'andes/__pycache__', 'laws/__pycache__'],
)
install_subdir('../include', install_dir: site / 'ofcnet', install_tag: tag)
install_subdir('../configs', install_dir: engine, install_tag: tag)
custom_target(
  input: libofcnet,
  output: 'libofcnet.so.1',
  command: ['cp', '@INPUT@', '@OUTPUT@'],
  install: true,
  install_dir: engine,
  install_tag: tag,
)
foreach name, parts : {
  'ofcnet': [cli_main, cli],
  'bus-agent': [agent_daemon, [agent, net]],
  'gridsim': [gridsim_daemon, remote],
}
  executable(name, parts[0], dependencies: parts[1], install: true, install_dir: engine, install_tag: tag)
endforeach
