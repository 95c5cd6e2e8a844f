cli_sources += files('waveforms.c')
