project(
  'ofcnet',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=3', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
fs = import('fs')

# Without contraction into fused multiply-adds, a run gives the same bits on every processor.
add_project_arguments(
  '-D_GNU_SOURCE',
  '-fvisibility=hidden',
  '-ffp-contract=off',
  '-fno-math-errno',
  '-Wconversion',
  '-Werror=switch-enum',
  '-Wshadow',
  '-Wstrict-prototypes',
  '-Wmissing-prototypes',
  '-Wvla',
  '-Wformat=2',
  '-Wno-format-nonliteral',
  cc.get_supported_arguments('-Wno-format-truncation'),
  '-Wno-missing-field-initializers',
  language: 'c',
)

libm = cc.find_library('m')
cjson = dependency('libcjson', include_type: 'system')
libuv = dependency('libuv', include_type: 'system')
zmq = dependency('libzmq', include_type: 'system')
zstd = dependency('libzstd', include_type: 'system')
modbus = dependency('libmodbus', include_type: 'system')
klu = declare_dependency(
  dependencies: cc.find_library('klu'),
  compile_args: ['-isystem', '/usr/include/suitesparse'],
)

ipopt = dependency('ipopt', include_type: 'system')
ipopt_folder = ipopt.get_variable('libdir')
no_mpi = static_library('no_mpi', 'lib/optimum/no_mpi.c')
if 'libmpi.so' in run_command('objdump', '-p', ipopt_folder / 'libipopt.so', check: false).stdout()
  # This Ipopt would start MPI in every command; no_mpi.c says what is done about it.
  ipopt = declare_dependency(
    dependencies: [
      ipopt.partial_dependency(compile_args: true, includes: true),
      cc.find_library('ipopt', dirs: ipopt_folder, static: true),
      cc.find_library('dmumps_seq'),
      cc.find_library('lapack'),
      cc.find_library('blas'),
    ],
    link_with: no_mpi,
    link_args: '-l:libstdc++.so.6',
  )
endif

configs_dir = get_option('datadir') / 'ofcnet' / 'configs'
config = configuration_data()
config.set_quoted('OFCNET_VERSION', meson.project_version())
config.set_quoted('OFCNET_CONFIGS_FROM_PROGRAMS', '..' / configs_dir)
up_from_library = ''
foreach part : get_option('libdir').split('/')
  up_from_library = up_from_library / '..'
endforeach
config.set_quoted('OFCNET_CONFIGS_FROM_LIBRARY', up_from_library / configs_dir)
configure_file(output: 'config.h', configuration: config)
roots = include_directories('.', 'include')

subdir('common')
subdir('readers')
subdir('laws')
subdir('agent')
subdir('gridsim')
subdir('lib')
subdir('cli')
subdir('bin')

install_subdir('configs', install_dir: fs.parent(configs_dir))

if get_option('python')
  subdir('python')
endif

if get_option('tests').allowed()
  subdir('tests')
  subdir('bench')
  subdir('examples')
endif
