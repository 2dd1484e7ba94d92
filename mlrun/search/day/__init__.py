"""The kernel for a dispatcher's day: routes with windows, on vehicles that differ."""
