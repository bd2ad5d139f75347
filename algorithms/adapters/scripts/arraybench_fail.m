function arraybench_fail(link, failure)
% Send an error's message and stack to the harness, and wait to be ended.

report = failure.message;
for k = 1:numel(failure.stack)
    report = [report, char(0), failure.stack(k).file];
    if failure.stack(k).line > 0
        report = [report, sprintf(', line %d', failure.stack(k).line)];
    end
end
arraybench_send(link, 3, double(report));
fread(link.replies, 1, 'double');
end
