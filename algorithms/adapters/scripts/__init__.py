"""Optimisers of the form `GWO(N, Max_iter, lb, ub, dim, fobj)`, in Python or MATLAB, unchanged."""
