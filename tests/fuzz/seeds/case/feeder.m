function mpc = feeder()
%{
Loads are in kVA and impedances in ohms, until the statements at the end.
%}
mpc.baseMVA = 30/3;
mpc.bus = [1, 3, 0, 0, 0, 0, 1, 1, 0, sqrt(400); 2, 1, 500, 0, 0, 0, 1, 1, 0, 20
           3, 1, 250, 0, ... the row goes on
           0, 0, 1, 1, 0, 20];
mpc.gen = [1 0 0 10 -10 1 100 1 Inf 0];
mpc.branch = [1 2 2 4 0 0 0 0 0 0 1; 2 3 1 .8e1 0 0 0 0 0 0 1];

define_constants;
[FROM, TO, R, X] = idx_brch;
ohms = mpc.bus(1, BASE_KV)^2 / mpc.baseMVA;
mpc.branch(:, [R X]) = mpc.branch(:, [R, X]) ./ ohms;
factor = 0.8;
mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(factor)) / 1e3;
mpc.bus(:, PD) = factor * mpc.bus(:, PD) * 10^-3;
end
