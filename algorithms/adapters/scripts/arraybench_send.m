function arraybench_send(link, kind, numbers)
% Send a matrix to the harness. The kinds are 1: designs, 2: the script returned, 3: it failed.

[height, width] = size(numbers);
fwrite(link.requests, full([kind; height; width; numbers(:)]), 'double');
if link.octave  % MATLAB flushes by itself, and has no such function.
    fflush(link.requests);
end
end
