"""The file formats of routing benchmarks."""
