function arraybench_send(link, kind, numbers)
% Send a matrix to the harness. The kinds are 1: designs, 2: the script returned, 3: it failed.

fwrite(link.requests, [kind; size(numbers, 1); size(numbers(:, :), 2); numbers(:)], 'double');
if link.octave  % MATLAB flushes by itself, and has no such function.
    fflush(link.requests);
end
end
