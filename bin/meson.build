# The programs are built into one folder, where they find each other and the configs.
ofcnet = executable('ofcnet', cli_main, dependencies: cli, install: true)
executable('bus-agent', agent_daemon, dependencies: [agent, net], install: true)
executable('gridsim', gridsim_daemon, dependencies: remote, install: true)

run_command('ln', '-sfn', meson.project_source_root() / 'configs', meson.current_build_dir() / 'configs', check: true)
