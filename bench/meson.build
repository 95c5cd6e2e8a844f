# Peers for bench/cluster.py. HELICS is loaded at run time, so building needs none of it.
foreach peer : ['bare', 'helics']
  executable(
    'bench-' + peer,
    'exchange' / peer + '.c',
    'exchange/exchange.c',
    dependencies: [agent, gridsim, net],
  )
endforeach
