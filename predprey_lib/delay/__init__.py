"""Models that use `past`: `systems` rewrites them, `history` runs them, `roots` analyses them."""
