"""What the solvers' CUDA kernels share. Nothing here imports numba-cuda until a GPU is asked for."""
