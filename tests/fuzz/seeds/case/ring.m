function mpc = ring
%RING  Four buses in a ring, one isolated bus, and rows out of service.
mpc.version = '2';
mpc.baseMVA = 100;

%	bus	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	10	3	0	0	0	0	1	1	0	110	1	1.1	0.9;
	20	2	30	10	0	0	1	1	0	110	1	1.1	0.9;
	35	1	90.5	-20	1.5	12	1	1	0	110	1	1.1	0.9;
	7	1	28	5	0	0	1	1	0	110	1	1.1	0.9;
	99	4	5	1	0	0	1	1	0	110	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	10	80	0	Inf	-Inf	1.03	100	1	240	20;
	20	15	0	50	-50	1.01	100	0	60	0;
	20	50	0	50	-50	1.02	100	1	120	0;
	7	20	4	10	-10	1	100	1	30	0;
];

%	from	to	r	x	b	rateA	rateB	rateC	ratio	angle	status
mpc.branch = [
	10	20	0.01	0.08	0.02	100	120	0	0	0	1;
	20	35	0.02	0.1	0	80	0	0	0.98	-2	1;
	35	7	0	0.12	0	0	0	0	0	0	1;
	7	10	0.01	0.06	0	0	0	0	0	0	1;
	10	7	0.01	0.06	0	45	0	0	0	0	1;
	10	35	0.01	0.2	0	10	0	0	0	0	0;
	35	99	0.01	0.2	0	10	0	0	0	0	1;
];

mpc.gencost = [
	2	0	0	3	0.02	11	100	0	0	0;
	2	0	0	3	0.5	1	0	0	0	0;
	1	0	0	3	0	0	40	400	120	1680;
	2	0	0	2	25	0	0	0	0	0;
];

mpc.bus_name = {
	'North; 50% wind';
	'St John''s';
};
