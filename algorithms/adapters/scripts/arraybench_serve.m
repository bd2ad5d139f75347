function arraybench_serve()
% Run the user's function each time that the harness sends a seed. See m_script.py.

home = fileparts(mfilename('fullpath'));
link.octave = exist('OCTAVE_VERSION', 'builtin') > 0;
link.requests = fopen(getenv('ARRAYBENCH_REQUESTS'), 'w');
link.replies = fopen(getenv('ARRAYBENCH_REPLIES'), 'r');
warning('off', 'Octave:shadowed-function');
warning('off', 'MATLAB:dispatcher:nameConflict');

while true
    seed = fread(link.replies, 1, 'double');
    if isempty(seed)
        return
    end
    addpath(fullfile(home, 'script'), fullfile(home, 'stand_ins'), home);
    cd(fullfile(home, 'script'));
    call = load(fullfile(home, 'call.mat'));
    call.values{call.objective} = @(x, varargin) arraybench_objective(link, x);
    seed_generators(seed, link.octave);
    try
        run_script(call.name, call.values);
        arraybench_send(link, 2, []);
    catch failure
        arraybench_fail(link, failure);
    end
end
end


function run_script(name, values)
% In a workspace of its own, which is all that the script can reach as its caller's.
feval(name, values{:});
end


function seed_generators(seed, octave)
if octave
    % Each distribution has its own generator there, and one key would give them one stream.
    generators = {@rand, @randn, @rande, @randg, @randp};
    for k = 1:numel(generators)
        feval(generators{k}, 'state', [seed, k]);
    end
else
    rng(seed, 'twister');
end
end
