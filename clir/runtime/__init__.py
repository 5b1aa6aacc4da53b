"""What all other code runs on: compiled kernels, threads, ragged arrays, logs, progress bars and the cluster."""
