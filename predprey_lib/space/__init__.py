"""Populations that diffuse: `grids` checks what was asked for, and `diffusion` integrates it."""
