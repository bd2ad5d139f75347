function values = arraybench_objective(link, x)
% The objective of the designs in x, as the harness computes and counts it.

if ~(isnumeric(x) || islogical(x))
    error('the objective takes numbers, but was given a %s', class(x));
elseif ~isreal(x) && any(imag(x(:)))
    error('the objective was given complex numbers');
end
arraybench_send(link, 1, full(real(double(x))));
sizes = fread(link.replies, [1, 2], 'double');
if sizes(1) < 0
    try
        error('the harness refused these designs');
    catch failure  % Reported from here, where no catch of the script's can hide it.
        arraybench_fail(link, failure);
    end
end
values = reshape(fread(link.replies, prod(sizes), 'double'), sizes);
end
