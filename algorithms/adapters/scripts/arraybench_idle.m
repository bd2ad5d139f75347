function varargout = arraybench_idle(varargin)
% Stands in for a function that draws. Its handles are empty, which set and get accept.

varargout = cell(1, nargout);
end
