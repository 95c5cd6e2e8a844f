cli_sources += files('waveforms.c')
cli_commands += 'waveforms'
