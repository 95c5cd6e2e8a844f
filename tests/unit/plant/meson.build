unit_tests += {'plant': files('circuit.c')}
