"""The methods: numba kernels, a generator of frames and a result for each."""
