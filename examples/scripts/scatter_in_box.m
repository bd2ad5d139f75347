function X = scatter_in_box(count, dim, lb, ub)
% Designs drawn uniformly within the bounds, one in each row. A helper of wolves.m.

X = lb + rand(count, dim) .* (ub - lb);
end
