function values = arraybench_objective(link, x)
% The objective of the designs in x, as the harness computes and counts it.
% Each call of a function costs microseconds here, so the usual case makes few.

if ~(isa(x, 'double') && isreal(x))
    x = as_real(x);
end
arraybench_send(link, 1, x);
reply = fread(link.replies, 3, 'double');
values = reply(3);
count = reply(1) * reply(2);
if count > 1
    values = reshape([values; fread(link.replies, count - 1, 'double')], reply(1), reply(2));
elseif count == 0
    try
        error('the harness refused these designs');
    catch failure  % Reported from here, where no catch of the script's can hide it.
        arraybench_fail(link, failure);
    end
end
end


function x = as_real(x)
if ~(isnumeric(x) || islogical(x))
    error('the objective takes numbers, but was given a %s', class(x));
elseif any(imag(x(:)))
    error('the objective was given complex numbers');
end
x = real(double(x));
end
