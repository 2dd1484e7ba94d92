"""How kernels are compiled and cached. `mlrun.search.jit` is the way in."""
