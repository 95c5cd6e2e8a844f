gridsim_daemon = files(
  'daemon/desk.c',
  'daemon/feed.c',
  'daemon/main.c',
  'daemon/pacer.c',
  'daemon/roster.c',
  'daemon/server.c',
)

# All that does no I/O, which `ofcnet sim` and the tests link too.
gridsim_sources = files(
  'plant/agc.c',
  'plant/balance.c',
  'plant/circuit/branch.c',
  'plant/circuit/network.c',
  'plant/circuit/power_flow.c',
  'plant/dc_network.c',
  'plant/devices/converter.c',
  'plant/devices/device.c',
  'plant/devices/follower.c',
  'plant/devices/former.c',
  'plant/devices/machine.c',
  'plant/linear.c',
  'plant/pattern.c',
  'plant/plant.c',
  'plant/state.c',
  'plant/system/guard.c',
  'plant/system/meter.c',
  'plant/system/start.c',
  'plant/system/switching.c',
  'plant/system/system.c',
  'world/conditions.c',
  'world/faults.c',
  'world/gains.c',
  'world/station.c',
  'world/survey.c',
  'world/telemetry.c',
  'world/trace.c',
  'world/world.c',
)

gridsim = declare_dependency(
  link_with: static_library('gridsim', gridsim_sources, dependencies: [common, klu]),
  dependencies: [common, klu],
)
