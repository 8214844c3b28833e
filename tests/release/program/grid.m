function mpc = grid
% Bus 1 feeds buses 2 and 3 over two lines each. One line to bus 2 is overloaded alone, until the unit there is raised.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	2	2	130	10	0	0	1	1	0	230	1	1.1	0.9;
	3	1	40	5	0	0	2	1	0	230	1	1.1	0.9;
];
mpc.gen = [
	1	170	0	200	-200	1	100	1	400	0;
	2	0	0	200	-200	1	100	1	100	0;
];
mpc.branch = [
	1	2	0.005	0.05	0	100	100	100	0	0	1	-360	360;
	1	2	0.005	0.05	0	100	100	100	0	0	1	-360	360;
	1	3	0.005	0.05	0	100	100	100	0	0	1	-360	360;
	1	3	0.005	0.05	0	100	100	100	0	0	1	-360	360;
];
