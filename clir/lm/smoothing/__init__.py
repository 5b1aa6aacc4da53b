"""A file for each smoothing method. Each turns counts into estimates, and may fit parameters on held-out text."""
