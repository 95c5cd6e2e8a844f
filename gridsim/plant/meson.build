gridsim_sources += files('dc_network.c', 'linear.c', 'plant.c', 'state.c')
