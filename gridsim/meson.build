gridsim_daemon = files(
  'daemon/attendance.c',
  'daemon/command_server.c',
  'daemon/feed.c',
  'daemon/main.c',
  'daemon/pacer.c',
  'daemon/roster.c',
  'daemon/roster_receive.c',
  'daemon/server.c',
  'daemon/strain.c',
)

# All that does no I/O, which the library and the tests link too.
gridsim_sources = files(
  'plant/agc.c',
  'plant/balance.c',
  'plant/circuit/branch.c',
  'plant/circuit/network.c',
  'plant/circuit/power_flow.c',
  'plant/devices/converter.c',
  'plant/devices/device.c',
  'plant/devices/grid_following.c',
  'plant/devices/grid_forming.c',
  'plant/devices/machine.c',
  'plant/linear.c',
  'plant/plant.c',
  'plant/system/guard.c',
  'plant/system/meter.c',
  'plant/system/start.c',
  'plant/system/switching.c',
  'plant/system/system.c',
  'world/abilities.c',
  'world/bus_interface.c',
  'world/bus_list.c',
  'world/commands.c',
  'world/conditions.c',
  'world/faults.c',
  'world/footprint.c',
  'world/frequency_meter.c',
  'world/telemetry.c',
  'world/trace.c',
  'world/warnings.c',
  'world/world.c',
)
gridsim_needs = [laws]
gridsim = declare_dependency(
  link_with: static_library('gridsim', gridsim_sources, dependencies: gridsim_needs),
  dependencies: gridsim_needs,
)

# The plants outside the process, and the servers that let others reach ours. Not in the library.
remote_sources = files(
  'remote/external/plant.c',
  'remote/external/protocol.c',
  'remote/external/server.c',
  'remote/modbus/connection.c',
  'remote/modbus/devices.c',
  'remote/modbus/discovery.c',
  'remote/modbus/plant.c',
  'remote/modbus/point.c',
  'remote/modbus/poller.c',
  'remote/remote.c',
  'remote/sunspec/device.c',
  'remote/sunspec/server.c',
)
remote_needs = [gridsim, net, modbus, dependency('threads')]
remote = declare_dependency(
  link_with: static_library('remote', remote_sources, dependencies: remote_needs),
  dependencies: remote_needs,
)
