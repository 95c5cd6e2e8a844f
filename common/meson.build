common_sources = files(
  'base/buffer.c',
  'base/decimal.c',
  'base/draft.c',
  'base/error.c',
  'base/file.c',
  'base/log.c',
  'base/memory.c',
  'base/options.c',
  'base/random.c',
  'base/text.c',
  'base/tick_queue.c',
  'json/assign.c',
  'json/parse.c',
  'json/schema_describe.c',
  'json/schema_read.c',
  'json/schema_write.c',
  'json/write.c',
  'model/communication.c',
  'model/control.c',
  'model/cost.c',
  'model/equipment.c',
  'model/event.c',
  'model/grid.c',
  'model/impairment.c',
  'model/islands.c',
  'model/names.c',
  'model/notes.c',
  'model/physics.c',
  'model/scenario.c',
  'model/series.c',
  'model/state.c',
  'model/tamper.c',
  'model/topology.c',
  'model/unit.c',
  'network/dc_network.c',
  'network/metrics.c',
  'network/pattern.c',
  'wire/briefing.c',
  'wire/channel.c',
  'wire/frame_decode.c',
  'wire/frame_encode.c',
)
common_needs = [libm, cjson, klu]
common = declare_dependency(
  link_with: static_library('common', common_sources, include_directories: roots, dependencies: common_needs),
  include_directories: roots,
  dependencies: common_needs,
)

# The sockets and the event loop stand apart, so that libofcnet needs neither.
net_sources = files(
  'net/address.c',
  'net/gatekeeper.c',
  'net/keys.c',
  'net/service.c',
  'net/socket.c',
  'net/watcher.c',
)
net_needs = [common, libuv, zmq]
net = declare_dependency(
  link_with: static_library('net', net_sources, dependencies: net_needs),
  dependencies: net_needs,
)
