"""What methods are built from: steps, frames, results, compiled kernels, geometry and labels."""
