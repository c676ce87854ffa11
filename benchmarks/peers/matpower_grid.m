% One hour of DC dispatch by MATPOWER's rundcopf, in Octave. Prints a line of JSON.
% The arguments are MATPOWER's folder, the case file, and the solver: MIPS or GLPK.

[root, file, solver] = argv(){:};
for folder = {'lib', 'mips/lib', 'mp-opt-model/lib', 'mptest/lib'}
    addpath(fullfile(root, folder{1}));
end
result = rundcopf(file, mpoption('verbose', 0, 'out.all', 0, 'opf.dc.solver', solver));
if result.success
    printf('\n{"cost": %.17g, "status": "optimal"}\n', result.f);
else
    printf('\n{"cost": null, "status": "not converged"}\n');
end
