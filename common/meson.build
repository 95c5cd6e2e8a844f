common_sources = files(
  'base/buffer.c',
  'base/error.c',
  'base/file.c',
  'base/log.c',
  'base/memory.c',
  'base/options.c',
  'base/random.c',
  'base/text.c',
  'json/assign.c',
  'json/parse.c',
  'json/record_read.c',
  'json/record_schema.c',
  'json/record_write.c',
  'json/write.c',
  'net/address.c',
  'net/gatekeeper.c',
  'net/keys.c',
  'net/service.c',
  'net/socket.c',
  'net/watcher.c',
  'wire/briefing.c',
  'wire/channel.c',
  'wire/command.c',
  'wire/frame_decode.c',
  'wire/frame_encode.c',
)
common_needs = [libm, cjson, libuv, zmq]
subdir('model')
subdir('readers')

common = declare_dependency(
  link_with: static_library('common', common_sources, include_directories: root, dependencies: common_needs),
  include_directories: root,
  dependencies: common_needs,
)
